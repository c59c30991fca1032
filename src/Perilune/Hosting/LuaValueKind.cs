using System.Diagnostics.CodeAnalysis;

namespace Perilune;

/// <summary>What a <see cref="LuaValue"/> is: its Lua type, with integers and floats told apart.</summary>
[SuppressMessage("Naming", "CA1720", Justification = "These are the names in the Lua manual.")]
public enum LuaValueKind
{
    /// <summary><c>nil</c>.</summary>
    Nil,

    /// <summary><c>true</c> or <c>false</c>.</summary>
    Boolean,

    /// <summary>A 64-bit integer.</summary>
    Integer,

    /// <summary>A 64-bit float.</summary>
    Float,

    /// <summary>A string of bytes.</summary>
    String,

    /// <summary>A <see cref="LuaTable"/>.</summary>
    Table,

    /// <summary>A <see cref="LuaFunction"/> or a <see cref="HostFunction"/>.</summary>
    Function,

    /// <summary>A host object, or an object of a library, such as a file or a channel.</summary>
    Userdata,

    /// <summary>A coroutine.</summary>
    Thread,
}
