namespace Perilune.Execution;

/// <summary>What was in .NET's older generations at one moment. Until they are collected, none of that is a state's growth.</summary>
internal sealed class OldObjects
{
    private readonly int _middleCollections = GC.CollectionCount(1);
    private readonly int _fullCollections = GC.CollectionCount(2);

    /// <summary>A background collection is counted when it starts, and gets its record when it ends.</summary>
    private readonly long _lastBackground = GC.GetGCMemoryInfo(GCKind.Background).Index;

    private readonly long _middleBytes;
    private readonly long _oldestBytes;

    public OldObjects()
    {
        ReadOnlySpan<GCGenerationInfo> generations = GC.GetGCMemoryInfo().GenerationInfo;
        _middleBytes = BytesOf(generations[1..2]);
        _oldestBytes = BytesOf(generations[2..]);
    }

    /// <summary>How much of it is surely still there. Ask after taking the size of the heap.</summary>
    public long Remaining =>
        GC.CollectionCount(2) != _fullCollections || GC.GetGCMemoryInfo(GCKind.Background).Index != _lastBackground ? 0
        : GC.CollectionCount(1) != _middleCollections ? _oldestBytes
        : _oldestBytes + _middleBytes;

    private static long BytesOf(ReadOnlySpan<GCGenerationInfo> generations)
    {
        long bytes = 0;
        foreach (GCGenerationInfo generation in generations)
        {
            bytes += generation.SizeAfterBytes - generation.FragmentationAfterBytes;
        }

        return bytes;
    }
}
