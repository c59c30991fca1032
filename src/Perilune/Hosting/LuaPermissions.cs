using Perilune.Libraries;

namespace Perilune;

/// <summary>What scripts may reach beyond computation, the state's streams and what the host gives them. The rest is absent.</summary>
[Flags]
public enum LuaPermissions
{
    /// <summary>None of these.</summary>
    None = Capabilities.None,

    /// <summary>
    /// Every file that the process can reach: <c>io.open</c>, <c>os.remove</c>, <c>dofile</c>, <c>package.path</c> and the like.
    /// </summary>
    Files = Capabilities.Files,

    /// <summary><c>os.execute</c> and <c>io.popen</c>.</summary>
    Processes = Capabilities.Processes,

    /// <summary><c>os.getenv</c>, and the variables that set the module paths.</summary>
    Environment = Capabilities.Environment,

    /// <summary>The <c>socket</c> module, for any address.</summary>
    Sockets = Capabilities.Sockets,

    /// <summary>The <c>debug</c> library, which sees the variables of every function in the state.</summary>
    Debug = Capabilities.Debug,

    /// <summary>Loading what <c>string.dump</c> makes.</summary>
    BinaryChunks = Capabilities.BinaryChunks,

    /// <summary>All of these.</summary>
    All = Files | Processes | Environment | Sockets | Debug | BinaryChunks,
}
