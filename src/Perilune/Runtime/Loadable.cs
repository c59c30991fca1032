using Perilune.Bytecode;

namespace Perilune.Runtime;

/// <summary>A compiled chunk, and the way from it to what its loads share.</summary>
/// <param name="mayLoadAgain">False if nobody keeps it, so that sharing would be wasted.</param>
internal sealed class Loadable(Prototype prototype, bool mayLoadAgain)
{
    /// <summary>Code for one JIT setting does not suit another.</summary>
    public const int Settings = 5;

    private readonly SharedChunk?[]? _shared = mayLoadAgain ? new SharedChunk[Settings] : null;

    public Prototype Prototype { get; } = prototype;

    /// <summary>Whether a host has been given it, and may load it at any time.</summary>
    public bool IsHeldByHost { get; set; }

    public SharedChunk? SharedUnder(int setting)
    {
        if (_shared is not null && _shared[setting] is null)
        {
            Interlocked.CompareExchange(ref _shared[setting], new SharedChunk(Prototype), null);
        }

        return _shared?[setting];
    }

    /// <summary>The cache has dropped it.</summary>
    public void Release()
    {
        if (!IsHeldByHost)
        {
            Array.ForEach(_shared ?? [], static shared => shared?.Retire());
        }
    }
}
