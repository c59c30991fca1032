using System.Runtime.CompilerServices;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>A <see cref="Closure"/> or an <see cref="Extern"/>.</summary>
internal abstract class Function(Kinds kind) : LuaObject(kind);

/// <summary>A Lua function with its upvalues.</summary>
internal sealed class Closure : Function
{
    public readonly LinkedFunction Function;
    public readonly UpValue[] Upvalues;

    /// <summary>Use <see cref="LinkedFunction.Instantiate"/>, unless the function is known to have several closures.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Closure(LinkedFunction function, UpValue[] upvalues)
        : base(Kinds.Closure)
    {
        LayoutId = function.Id;
        Function = function;
        Upvalues = upvalues;
    }
}

/// <summary>The cell of a captured variable. The declaring function holds it in the variable's register.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal sealed class UpValue() : LuaObject(Kinds.Internal)
{
    /// <summary>Once the cell is in use, change this only through <see cref="Set"/>.</summary>
    public Value Value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(GlobalState state, in Value value)
    {
        if ((Flags & ObjectFlags.Watched) != 0)
        {
            state.StopWatching(this);
        }

        Value.Set(value);
    }
}
