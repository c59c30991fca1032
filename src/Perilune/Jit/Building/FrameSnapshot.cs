using Perilune.Runtime;

namespace Perilune.Jit;

/// <summary>One frame as the interpreter would hold it at some point, on top of the frames that it is inlined into.</summary>
internal sealed class FrameSnapshot(FrameSnapshot? caller, Node function, ExitFrame frame)
{
    private readonly List<int> _slots = [Exit.NoSlot];
    private readonly List<Node> _values = [function];

    private FrameSnapshot? Caller => caller;

    private ExitFrame Frame => frame;

    /// <summary>An exit that records the frames of a snapshot, which may be none.</summary>
    public static Exit ToExit(FrameSnapshot? innermost, ExitKind kind = ExitKind.Guard, int? tailWindow = null)
    {
        List<ExitFrame> frames = [];
        List<int> slots = [];
        List<Node> values = [];
        for (FrameSnapshot? snapshot = innermost; snapshot is not null; snapshot = snapshot.Caller)
        {
            frames.Add(snapshot.Frame with { Function = values.Count });
            slots.AddRange(snapshot._slots);
            values.AddRange(snapshot._values);
        }

        return new Exit(kind, [.. frames], [.. slots], [.. values]) { TailWindow = tailWindow };
    }

    /// <summary>An exit just after a call that is complete, with its one result or none.</summary>
    public static Exit WithResults(CallPlace place, Node[] results)
    {
        Exit calling = ToExit(place.Caller);
        return new Exit(ExitKind.Interpret, calling.Frames, results.Length == 0 ? calling.Slots : [.. calling.Slots, place.Window],
            [.. calling.Values, .. results])
        {
            Count = results.Length,
        };
    }

    /// <summary>An exit with no frame, which only fills the window of the outermost function.</summary>
    public static Exit InWindow(ExitKind kind, Node[] values, int count)
    {
        int[] slots = new int[values.Length];
        for (int i = 0; i < slots.Length; i++)
        {
            slots[i] = i - 1;
        }

        return new Exit(kind, [], slots, [.. values]) { Count = count };
    }

    public void Add(int slot, Node value)
    {
        _slots.Add(slot);
        _values.Add(value);
    }
}

/// <summary>
/// Arguments or results: some values, and perhaps then the latest call's results, which are in the stack from
/// <paramref name="OpenSlot"/>.
/// </summary>
internal sealed record ValueList(Node[] Values, int? OpenSlot = null)
{
    public bool IsOpen => OpenSlot is not null;
}

/// <summary>Where a call happens, and where its results go.</summary>
/// <param name="Caller">The frames below the callee's; none for a tail call of the outermost function.</param>
/// <param name="Window">The callee's window.</param>
/// <param name="Returns">Collects each way that the call can end; null if those are returns of the compiled code.</param>
/// <param name="Wanted">The results that are used, or -1 for all.</param>
/// <param name="IsTail">Whether the callee takes the place of its caller.</param>
internal sealed record CallPlace(FrameSnapshot? Caller, int Window, List<CallEnd>? Returns, int Wanted, bool IsTail = false)
{
    /// <summary>
    /// Whether the callee yields, waits or is interpreted so often that the caller's exit should be quick rather than short.
    /// </summary>
    public bool OftenLeaves { get; init; }

    public Exit NewExit() => FrameSnapshot.ToExit(Caller, ExitKind.Guard, IsTail ? Window : null);
}

/// <summary>An open block in which a call has ended. Its results are all known, or else all in its window.</summary>
/// <param name="Block">The block.</param>
/// <param name="Results">The results.</param>
/// <param name="Exit">The call's own exit, if that also suits a check of its results.</param>
internal sealed record CallEnd(Block Block, ValueList Results, Exit? Exit);
