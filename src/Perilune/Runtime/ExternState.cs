using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>The private state of a resumable extern, which keeps it in one of its slots.</summary>
internal abstract class ExternState() : LuaObject(Kinds.Internal)
{
    /// <summary>Reports the Lua values that this holds.</summary>
    public virtual void Trace(ITracer tracer)
    {
    }
}

/// <summary>The heap pass, as the objects that it visits see it.</summary>
internal interface ITracer
{
    void Reach(Value value);

    /// <summary>Counts memory that the object holds outside any Lua value.</summary>
    void Charge(long bytes);
}
