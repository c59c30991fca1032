using System.Runtime.CompilerServices;
using Perilune.Bytecode;
using Perilune.Jit;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

// The life of one compilation: it is asked for, built, sent to the compiler, installed and retired.
internal sealed partial class TierManager
{
    /// <summary>
    /// A request that finds so many in the channel is dropped, and made again when its counter next runs out. The hottest code asks
    /// most often, so it goes first; and its graph is built from the latest feedback.
    /// </summary>
    private const int MaxPendingRequests = 8;
    /// <summary>
    /// Tier 2 can take a hundred milliseconds over a large graph, in which tier 1 would compile dozens of functions. So while those are
    /// still being asked for, a graph waits until its function has done so much work for each node, counted in calls.
    /// </summary>
    private const int WorkPerNode = 100;

    /// <summary>Tier 1 is taken to be done once it has been quiet for about half the time that the graph would take.</summary>
    private const int NodesPerQuietMillisecond = 50;

    private CompilationInbox? _inbox;
    private Random? _stress;
    private int _pending;
    private long _lastBaselineRequest;

    /// <summary>Asks for code, on the strength of some work that the function has done. False if it must ask again later.</summary>
    private bool Request(LinkedFunction function, Continuation? continuation, int work, int frameBase = 0)
    {
        long allocated = _machine.Heap.Meter.Bytes;
        FunctionCode.Of(function).Work += work;
        bool isSent = Submit(function, continuation, frameBase);
        _machine.Heap.Meter.Rewind(allocated);
        return isSent;
    }

    private bool MustWait(FunctionCode code) =>
        _policy.IsAdaptive && code.Tier == 2 && code.Work < (long)code.Nodes * WorkPerNode
        && Environment.TickCount64 - _lastBaselineRequest < code.Nodes / NodesPerQuietMillisecond;

    private bool Submit(LinkedFunction function, Continuation? continuation, int frameBase)
    {
        FunctionCode code = FunctionCode.Of(function);
        if (continuation is { IsPending: true } || _pending >= MaxPendingRequests || !code.MayCompile.Holds || _inbox is { IsClosed: true }
            || MustWait(code))
        {
            return false;
        }

        continuation?.Point.Admit(_machine.Context.Stack.AsSpan(frameBase));
        code.Tier = Math.Max(code.Tier, _policy.FirstTier);
        var compiled = new CompiledCode(function, code.Tier, continuation?.Point, Retire);
        SetPending(compiled, true);
        Graph? graph = Build(compiled);
        code.Nodes = graph?.NodeCount ?? 0;
        if (graph is null || MustWait(code))
        {
            SetPending(compiled, false);
            return false;
        }

        code.Work = 0;
        _lastBaselineRequest = code.Tier == 1 ? Environment.TickCount64 : _lastBaselineRequest;
        compiled.Referents = _machine.Limiter is { LimitsMemory: true } ? graph.Referents : [];
        foreach (Assumption assumption in graph.Assumptions)
        {
            compiled.DependOn(assumption);
        }

        _inbox ??= new CompilationInbox();
        BackgroundCompiler.Send(new CompilationRequest(graph, compiled, _options.Dumps, _inbox, !_policy.IsAdaptive));
        if (!_policy.IsAdaptive)
        {
            Install(_inbox.Take(waits: true)!);
        }

        return true;
    }

    private Graph? Build(CompiledCode compiled)
    {
        _stress ??= _options.Setting == JitSetting.Stress ? new Random(_options.StressSeed) : null;
        try
        {
            return GraphBuilder.Build(_machine, compiled.Function, compiled.Osr,
                new BuildSettings(compiled.Tier, _policy.IsAdaptive && compiled.Tier == 1, _stress));
        }
        catch (InsufficientExecutionStackException)
        {
            // The function will be hot again, perhaps higher up the native stack.
            return null;
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            Refuse(compiled.Function, error is RefusalException ? error.Message : error.ToString());
            return null;
        }
    }

    private void Refuse(LinkedFunction function, string reason)
    {
        _machine.Counters.CompileFailures++;
        Log.Refused(function, reason);
        KeepInterpreted(function);
    }

    private void SetPending(CompiledCode compiled, bool isPending)
    {
        FunctionCode code = FunctionCode.Of(compiled.Function);
        _pending += isPending ? 1 : -1;
        if (compiled.Osr is null)
        {
            code.PendingTier = isPending ? compiled.Tier : 0;
        }
        else
        {
            code.Continuations![compiled.Osr.Pc]!.IsPending = isPending;
        }
    }

    private void Install(CompilationResult result)
    {
        CompiledCode compiled = result.Request.Code;
        LinkedFunction function = compiled.Function;
        FunctionCode code = FunctionCode.Of(function);
        SetPending(compiled, false);
        if (result.Failure is not null)
        {
            Refuse(function, result.Failure);
        }

        if (!compiled.Holds || compiled.Entry is null)
        {
            return;
        }

        compiled.IsInstalled = true;
        Log.Compiled(result);
        _machine.Counters.BaselineCompiles += compiled.Tier == 1 ? 1 : 0;
        _machine.Counters.OptimizingCompiles += compiled.Tier == 2 ? 1 : 0;
        function.CompiledStackSize = Math.Max(function.CompiledStackSize, compiled.StackSize);
        function.LoopHeat = compiled.Tier == 1 && function.LoopHeat <= 0 ? TierPolicy.OptimizingIterations : function.LoopHeat;
        if (_machine.Context.Spills.Length < compiled.SpillCount)
        {
            _machine.Context.Spills = new Value[compiled.SpillCount * 2];
        }

        foreach ((TypedEntry callee, Delegate bridge) in compiled.Bridges)
        {
            callee.Bridge = bridge;
            callee.Target ??= bridge;
        }

        if (compiled.Osr is { } osr)
        {
            code.Continuations![osr.Pc]!.Code = compiled;
            if (!osr.IsLoop && (compiled.Tier == 2 || !_policy.IsAdaptive) && osr.Pc > 0
                && function.Sites[osr.Pc - 1].Op is OpCode.Call or OpCode.TailCall or OpCode.IteratorCall)
            {
                (function.AfterCalls ??= new GeneralEntry[function.Sites.Length])[osr.Pc - 1] = compiled.Entry;
            }

            return;
        }

        code.Entry = compiled;
        compiled.Typed?.Target = compiled.TypedBody;
        function.Entry = compiled.Entry;
        function.Heat = compiled.Tier == 1 && _policy.IsAdaptive ? TierPolicy.OptimizingCalls - _policy.Calls : TierPolicy.Never;
    }

    private static void Unlink(CompiledCode compiled, int heat)
    {
        (compiled.Function.Entry, compiled.Function.Heat) = (null, heat);
        compiled.Typed?.Target = compiled.Typed.Bridge;
    }

    /// <summary>Discards code whose assumptions broke. Its frames on the native stack leave before they go on.</summary>
    private void Retire(CompiledCode compiled)
    {
        LinkedFunction function = compiled.Function;
        FunctionCode code = FunctionCode.Of(function);
        _machine.Context.Invalidated = true;
        if (compiled == code.Entry)
        {
            code.Entry = null;
            Unlink(compiled, Math.Min(_policy.Calls, 32));
        }
        else if (compiled.Osr is { } osr && code.Continuations![osr.Pc] is { } continuation && continuation.Code == compiled)
        {
            (continuation.Code, continuation.Misses) = (null, 0);
            function.AfterCalls?[Math.Max(osr.Pc - 1, 0)] = null;
        }
        else if (compiled.IsInstalled)
        {
            return;
        }

        code.Recompilations++;
        Log.Invalidated(compiled);
    }
}
