using System.Diagnostics;
using System.Text;
using Perilune.Jit;
using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>A request that is done. If it has no <paramref name="Failure"/> and its code still holds, that has entries.</summary>
internal sealed record CompilationResult(CompiledCode Code, Exception? Failure, string Listings, TimeSpan Time);

/// <summary>Work for the compiler. It holds its state and its chunk weakly, so waiting in the queue keeps neither alive.</summary>
/// <param name="nodes">The size of the graph, or an estimate of it.</param>
internal abstract class CompilationRequest(TieredFunction function, CompilationInbox inbox, int nodes)
{
    private readonly WeakReference<TieredFunction> _function = new(function);
    private readonly WeakReference<CompilationInbox> _inbox = new(inbox);
    private readonly long _workBefore = function.Work;
    private readonly JitDumps _dumps = inbox.Options.Dumps;

    /// <summary>Who pays for it.</summary>
    public CompilerAccount Account { get; } = inbox.Account;

    /// <summary>Whether its state does nothing until it is done.</summary>
    public bool IsAwaited { get; } = inbox.Options.Setting != JitSetting.Auto;

    public int Nodes { get; } = nodes;

    /// <summary>The queue's clock when it came.</summary>
    public double Arrival { get; set; }

    /// <summary>The work that its function has done while it has waited.</summary>
    public long WorkSince => Function?.Work - _workBefore ?? long.MaxValue;

    protected TieredFunction? Function => _function.TryGetTarget(out TieredFunction? target) ? target : null;

    /// <summary>Null once the state that asked is closed or collected.</summary>
    protected CompilationInbox? Inbox => _inbox.TryGetTarget(out CompilationInbox? target) && !target.IsClosed ? target : null;

    /// <summary>Compiles, unless nobody would use the code, and tells the state that asked.</summary>
    public abstract void Serve();

    /// <summary>Runs the passes and the emitter over the graph that a function gives, unless that is null.</summary>
    protected CompilationResult Compile(CompiledCode code, Func<Graph?> graphOf)
    {
        long start = Stopwatch.GetTimestamp();
        StringBuilder? listings = _dumps == JitDumps.None ? null : new StringBuilder();
        Exception? failure = null;
        try
        {
            if (graphOf() is { } graph)
            {
                BackEnd.Compile(graph, code, (_dumps & JitDumps.Ir) != 0 ? listings : null, (_dumps & JitDumps.Il) != 0 ? listings : null);
            }
        }
        catch (Exception error)
        {
            // Whatever went wrong, the function can still be interpreted.
            failure = error;
        }

        return new CompilationResult(code, failure, listings?.ToString() ?? "", Stopwatch.GetElapsedTime(start));
    }
}
