using System.Runtime;

namespace Perilune.Cli;

/// <summary>Chooses whether .NET's full collections run in the background. The other settings are in GarbageCollector.props.</summary>
/// <remarks>
/// A script goes on allocating during a background collection, which raises its peak. That is worth it only for a large heap, where
/// a full collection takes hundreds of milliseconds.
/// </remarks>
internal sealed class CollectorPolicy
{
    private const long LargeHeap = 128 << 20;

    private CollectorPolicy() => GCSettings.LatencyMode = GCLatencyMode.Batch;

    // Nothing refers to this object, so once it is old, this runs after each full collection.
    ~CollectorPolicy()
    {
        bool large = GC.GetTotalMemory(forceFullCollection: false) >= LargeHeap;
        GCSettings.LatencyMode = large ? GCLatencyMode.Interactive : GCLatencyMode.Batch;
        GC.ReRegisterForFinalize(this);
    }

    public static void Start() => _ = new CollectorPolicy();
}
