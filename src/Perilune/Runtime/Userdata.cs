using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>A host object in Lua's hands. Each kind is a subclass.</summary>
internal abstract class Userdata(Table? metatable) : LuaObject(Kinds.Userdata)
{
    public Table? Metatable = metatable;

    /// <summary>Reports the Lua values that this holds, its metatable aside.</summary>
    public virtual void Trace(ITracer tracer)
    {
    }
}

/// <summary>A userdata that is only an identity. It keeps nothing alive, and never leaves a weak table.</summary>
internal sealed class LightUserdata : Userdata
{
    public LightUserdata()
        : base(null) => Mark = SharedMark;
}
