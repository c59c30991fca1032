using Perilune.Jit;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>Sends one state's requests to the compiler, and takes in their results.</summary>
internal sealed class CompilerChannel(GlobalState state, JitOptions options, Counters counters, CodeInstaller installer)
{
    /// <summary>
    /// A private request that finds so many in the channel is dropped, and made again when its counter next runs out. Its graph is then
    /// built from later feedback.
    /// </summary>
    private const int MaxPrivateRequests = 8;

    /// <summary>A shared one has no graph until its turn, so it costs the queue less.</summary>
    private const int MaxSharedRequests = 64;

    /// <summary>
    /// Tier 2 can take a hundred milliseconds over a large graph, in which tier 1 would compile dozens of functions. So while those are
    /// still being asked for, a graph waits until its function has done so much work for each node.
    /// </summary>
    private const int WorkPerNode = 100;

    /// <summary>Tier 1 is taken to be done once it has been quiet for about half the time that the graph would take.</summary>
    private const int NodesPerQuietMillisecond = 50;

    private readonly TierPolicy _policy = installer.Policy;
    private readonly CompilationInbox _inbox = new(options);

    /// <summary>The graphs that are with the compiler. Only this list holds them, so they go when the state does.</summary>
    private readonly List<PrivateRequest.Job> _jobs = [];

    private long _lastBaselineRequest;

    public bool TakesSharedRequest => _inbox.SharedRequests < MaxSharedRequests && !_inbox.IsClosed;

    public void Close() => _inbox.IsClosed = true;

    public void Poll()
    {
        while (_inbox.HasResults)
        {
            Receive(_inbox.Take());
        }
    }

    /// <summary>Asks for private code, in the tier that the function's record names. False if it must ask again later.</summary>
    public bool Request(LinkedFunction function, Continuation? continuation, int frameBase)
    {
        FunctionCode code = function.Code;
        if (continuation is { IsPending: true } || _jobs.Count >= MaxPrivateRequests || !code.MayCompile.Holds || _inbox.IsClosed
            || MustWait(function))
        {
            return false;
        }

        function.Link();
        continuation?.Point.Admit(state.Context.Stack.AsSpan(frameBase), notesCells: true);
        code.Tier = Math.Max(code.Tier, _policy.FirstTier);
        var compiled = new CompiledCode(function, code.Tier, continuation?.Point, installer.Retire)
        {
            CountsHeat = _policy.IsAdaptive && code.Tier == 1,
        };
        code.SetPending(compiled, true);
        Graph? graph = Build(compiled);
        code.Nodes = graph?.NodeCount ?? 0;
        if (graph is null || MustWait(function))
        {
            code.SetPending(compiled, false);
            return false;
        }

        code.WorkAtRequest = function.Work;
        compiled.Referents = state.Quota is not null ? graph.Referents : [];
        foreach (Assumption assumption in graph.Assumptions)
        {
            compiled.DependOn(assumption);
        }

        _jobs.Add(new PrivateRequest.Job(graph, compiled));
        Send(new PrivateRequest(_jobs[^1], _inbox), compiled.Tier);
        return true;
    }

    /// <summary>
    /// Asks for shared code that has been marked as pending. It is counted now, since the state may be gone when it is ready.
    /// </summary>
    public void Request(SharedFunction function, int tier, int? pc)
    {
        Interlocked.Increment(ref _inbox.SharedRequests);
        counters.CountCompilation(tier);
        Send(new SharedRequest(function, tier, pc, _inbox), tier);

        // A request whose function has gone gets no answer, and this thread may be waiting for one.
        GC.KeepAlive(function);
    }

    private void Send(CompilationRequest request, int tier)
    {
        _lastBaselineRequest = tier == 1 ? Environment.TickCount64 : _lastBaselineRequest;
        BackgroundCompiler.Send(request);
        if (request.IsAwaited)
        {
            Receive(_inbox.Take());
        }
    }

    private bool MustWait(LinkedFunction function) =>
        _policy.IsAdaptive && function.Code is { Tier: 2 } code && function.Work - code.WorkAtRequest < (long)code.Nodes * WorkPerNode
        && Environment.TickCount64 - _lastBaselineRequest < code.Nodes / NodesPerQuietMillisecond;

    private Graph? Build(CompiledCode compiled)
    {
        try
        {
            return GraphBuilder.Build(
                compiled.Function, compiled.Osr, new BuildSettings(compiled.Tier, compiled.CountsHeat, state.Context.Stress));
        }
        catch (InsufficientExecutionStackException)
        {
            // The function will be hot again, perhaps higher up the native stack.
            return null;
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            Refuse(compiled.Function, error);
            return null;
        }
    }

    private void Receive(CompilationResult result)
    {
        CompiledCode compiled = result.Code;
        if (!compiled.IsShared)
        {
            _jobs.RemoveAll(job => job.Code == compiled);
            compiled.Function.Code.SetPending(compiled, false);
        }

        if (result.Failure is { } failure)
        {
            Refuse(compiled.Function, failure);
        }
        else if (compiled.Entry is not null && (compiled.IsShared || compiled.Holds))
        {
            installer.Log.Compiled(result);
            if (!compiled.IsShared)
            {
                counters.CountCompilation(compiled.Tier);
                installer.Install(compiled);
            }
        }
    }

    private void Refuse(TieredFunction function, Exception reason)
    {
        counters.CompileFailures++;
        installer.Log.Refused(function, reason is RefusalException ? reason.Message : reason.ToString());
        if (function is LinkedFunction own)
        {
            installer.KeepInterpreted(own);
        }

        // Stress exists to find such faults, so it must not fall back quietly.
        if (options.Setting == JitSetting.Stress && reason is InternalErrorException)
        {
            throw reason;
        }
    }
}
