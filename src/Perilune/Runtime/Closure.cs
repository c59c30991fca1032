using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>A <see cref="Closure"/> or an <see cref="Extern"/>.</summary>
internal abstract class Function(Kinds kind) : LuaObject(kind);

/// <summary>A Lua function with its upvalues, which the classes in <see cref="InlineClosures"/> add.</summary>
internal class Closure : Function
{
    public readonly LinkedFunction Function;

    /// <summary>Use <see cref="InlineClosures.Create"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Closure(LinkedFunction function)
        : base(Kinds.Closure) => (LayoutId, Function) = (function.Id, function);

    public Span<UpValue> Upvalues =>
        Function.Prototype.Upvalues.Length is > 0 and int count ? MemoryMarshal.CreateSpan(ref this.Cell(0), count) : default;

    /// <summary>Quicker than <c>as</c>, which walks the base classes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Closure? In(in Value value) =>
        value.Reference is { } reference && Tags.HeaderOf(reference).Kind == Kinds.Closure ? Unsafe.As<Closure>(reference) : null;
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
