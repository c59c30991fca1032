namespace Perilune.Libraries;

/// <summary>What a state may reach beyond pure computation and its host's streams. Whatever is not granted is absent.</summary>
[Flags]
internal enum Capabilities
{
    None = 0,

    /// <summary>Opening, loading, removing and renaming files by name, and searching <c>package.path</c>.</summary>
    Files = 1,

    /// <summary><c>os.execute</c> and <c>io.popen</c>.</summary>
    Processes = 2,

    /// <summary><c>os.getenv</c>, and the variables that set the module paths.</summary>
    Environment = 4,

    /// <summary>The <c>socket</c> module.</summary>
    Sockets = 8,

    /// <summary>The <c>debug</c> library.</summary>
    Debug = 16,

    /// <summary>Loading what <c>string.dump</c> makes.</summary>
    BinaryChunks = 32,

    /// <summary><c>os.exit</c>.</summary>
    Exit = 64,

    All = Files | Processes | Environment | Sockets | Debug | BinaryChunks | Exit,
}
