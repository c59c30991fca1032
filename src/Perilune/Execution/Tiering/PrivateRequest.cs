using Perilune.Jit;
using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>A request for one state's own code. Its graph is the copy of the feedback: it was built on the state's thread.</summary>
internal sealed class PrivateRequest(PrivateRequest.Job job, CompilationInbox inbox)
    : CompilationRequest(job.Code.Function, inbox, job.Graph.NodeCount)
{
    private readonly WeakReference<Job> _job = new(job);

    public override void Serve()
    {
        if (Inbox is not { } inbox || !_job.TryGetTarget(out Job? job))
        {
            return;
        }

        inbox.Deliver(Compile(job.Code, () => job.Code.Holds ? job.Graph : null));

        // Compiled code polls only when a counter runs out. A lost race with its own decrement just delays that.
        if (!IsAwaited && job.Code is { Tier: 2, Function: LinkedFunction function })
        {
            function.Heat = function.LoopHeat = 0;
        }
    }

    internal sealed record Job(Graph Graph, CompiledCode Code);
}
