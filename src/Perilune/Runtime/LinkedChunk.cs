namespace Perilune.Runtime;

/// <summary>One load of a chunk in one state.</summary>
/// <param name="shared">Null if the state never compiles, or if no other load can have the same prototype.</param>
internal sealed class LinkedChunk(GlobalState state, SharedChunk? shared)
{
    public readonly GlobalState State = state;
    public readonly SharedChunk? Shared = shared;

    /// <summary>
    /// Whether it is expected to stay, and so profiles its functions for private code. The first load of a chunk is; a later one has to
    /// earn it.
    /// </summary>
    public bool IsResident = shared?.CountLoad() is null or 1;
}
