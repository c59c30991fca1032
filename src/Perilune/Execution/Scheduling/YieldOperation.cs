using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>A wait for nothing but the fiber's next turn.</summary>
internal sealed class YieldOperation : PendingOperation
{
    /// <summary>A fiber to cancel. Then only that one runs meanwhile, until it ends or a close handler waits.</summary>
    public ScheduledFiber? Cancels { get; init; }
}
