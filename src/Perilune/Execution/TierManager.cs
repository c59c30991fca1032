using System.Runtime.CompilerServices;
using Perilune.Bytecode;
using Perilune.Jit;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>
/// Decides what one state compiles, installs the results, and retires code that no longer fits. Only the state's thread uses it.
/// </summary>
internal sealed partial class TierManager
{
    private const int MaxContinuations = 48;

    /// <summary>
    /// A function with more calls than this is compiled from its top when a loop in it is hot, until that loop has asked so often.
    /// </summary>
    private const int FewCalls = 4;
    private const int LoopRequestsBeforeOsr = 20;

    /// <summary>A place where frames resume learns its locals' kinds from so many of them, the last before it is compiled.</summary>
    private const int SampledResumes = 256;

    private readonly VirtualMachine _machine;
    private readonly TierPolicy _policy;
    private readonly JitOptions _options;
    private JitLog? _log;

    public TierManager(VirtualMachine machine, JitOptions options)
    {
        (_machine, _options) = (machine, options);
        _policy = TierPolicy.For(RuntimeFeature.IsDynamicCodeCompiled ? options.Setting : JitSetting.Off);
        IsOff = _policy.FirstTier == 0;
    }

    public bool IsOff { get; }

    public int LoopThreshold => _policy.Iterations;

    private JitLog Log => _log ??= new JitLog(_options);

    /// <summary>The highest tier of any code that the function has now.</summary>
    public static int TierOf(LinkedFunction function)
    {
        var code = (FunctionCode?)function.Tiering;
        int tier = code?.Entry?.Tier ?? 0;
        foreach (Continuation? continuation in code?.Continuations ?? [])
        {
            tier = Math.Max(tier, continuation?.Code?.Tier ?? 0);
        }

        return tier;
    }

    /// <summary>Discards the function's code, wherever it was inlined too, and compiles it no more.</summary>
    public static void KeepInterpreted(LinkedFunction function) => FunctionCode.Of(function).MayCompile.Break();

    /// <summary>Drops the requests that are still in the channel. Installed code is freed with the state.</summary>
    public void Close() => _inbox?.IsClosed = true;

    public void Poll()
    {
        while (_inbox is { HasResults: true } && _inbox.Take(waits: false) is { } result)
        {
            Install(result);
        }
    }

    public void OnHotFunction(Closure closure)
    {
        LinkedFunction function = closure.Function;
        if (function.ProfiledCalls == 0 || IsOff)
        {
            function.Heat = _policy.Calls - 2;
            return;
        }

        Poll();
        FunctionCode code = FunctionCode.Of(function);
        if (code.PendingTier == 0 && function.Heat < 0 && (function.Entry is null || code.Entry!.Tier == 1))
        {
            code.Tier = function.Entry is not null && _policy.IsAdaptive ? 2 : code.Tier;
            Request(function, null, TierPolicy.OptimizingCalls);
        }

        function.Heat = function.Heat >= 0 ? function.Heat
            : !code.MayCompile.Holds ? TierPolicy.Never
            : function.Entry is null ? _policy.Calls
            : TierPolicy.OptimizingCalls;
    }

    public int OnHotLoop(Closure closure, int headerPc, int frameBase)
    {
        Poll();
        if (ContinuationAt(closure.Function, headerPc) is not { } loop)
        {
            return TierPolicy.Never;
        }

        LinkedFunction function = closure.Function;
        loop.Point.IsLoop = true;
        if (loop.Code is null && _policy.IsAdaptive && function.ProfiledCalls > FewCalls && ++loop.Misses < LoopRequestsBeforeOsr)
        {
            if (FunctionCode.Of(function) is { Entry: null, PendingTier: 0 })
            {
                Request(function, null, _policy.Iterations);
            }
        }
        else if (loop.Code is null)
        {
            Request(function, loop, _policy.Iterations, frameBase);
        }

        return loop.Code is not null ? 0 : _policy.Iterations;
    }

    /// <summary>The code in which a ready frame that has left compiled code, or reached a hot loop, can go on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public GeneralEntry? ContinuationOf(Closure closure, in ResumePoint frame)
    {
        Continuation? continuation = Unsafe.As<FunctionCode>(closure.Function.Tiering)?.Continuations?[frame.Pc];
        CompiledCode? code = continuation?.Code is { } ready && (ready.Tier == 2 || !_policy.IsAdaptive)
            ? ready
            : Prepare(closure.Function, frame);
        if (code is null)
        {
            return null;
        }

        if (code.Osr!.IsLoop)
        {
            _machine.Counters.OsrEntries++;
            _log?.Entered(code);
        }
        else
        {
            _machine.Counters.CompiledResumes++;
        }

        return code.Entry;
    }

    /// <summary>Compiled code has left because a guard failed or a poll said to.</summary>
    public void OnExit(DeoptInfo exit, JitResult result)
    {
        if (result == JitResult.Deopt)
        {
            OnDeopt(exit);
        }
        else if (_policy.IsAdaptive && exit.Code.Tier == 1 && exit.Code.Function.LoopHeat < 0)
        {
            OnHotCompiledLoop(exit.Code);
        }
    }

    private CompiledCode? Prepare(LinkedFunction function, in ResumePoint frame)
    {
        if (ContinuationAt(function, frame.Pc) is not { } continuation)
        {
            return null;
        }

        if (_policy.IsAdaptive && !continuation.Point.IsLoop && continuation.Misses > _policy.Resumes - SampledResumes)
        {
            continuation.Point.Admit(_machine.Context.Stack.AsSpan(frame.Base));
        }

        // Tier 1 code counts only calls and iterations, and a coroutine's body may do little of either between two yields.
        FunctionCode code = FunctionCode.Of(function);
        if (++continuation.Misses > _policy.Resumes || (continuation is { Code: not null, Point.IsLoop: true } && code.Tier == 2))
        {
            int misses = continuation.Misses;
            continuation.Misses = 0;
            Poll();
            if (continuation.Code?.Tier != 2)
            {
                code.Tier = continuation.Code is null ? code.Tier : 2;
                Request(function, continuation, misses, frame.Base);
            }
        }

        return continuation.Code;
    }

    private static Continuation? ContinuationAt(LinkedFunction function, int pc)
    {
        FunctionCode code = FunctionCode.Of(function);
        if (!code.MayCompile.Holds)
        {
            return null;
        }

        ref Continuation? continuation = ref (code.Continuations ??= new Continuation[function.Sites.Length])[pc];
        if (continuation is null && code.ContinuationCount < MaxContinuations + (function.Sites.Length / 16))
        {
            code.ContinuationCount++;
            continuation = new Continuation(new OsrEntryPoint(function, pc));
        }

        return continuation;
    }

    private void OnHotCompiledLoop(CompiledCode hot)
    {
        LinkedFunction function = hot.Function;
        FunctionCode code = FunctionCode.Of(function);
        function.LoopHeat = TierPolicy.OptimizingIterations * 4;
        code.Tier = 2;
        code.Work += TierPolicy.OptimizingIterations;
        Poll();
        if (code is { Entry.Tier: 1, PendingTier: 0 } && !Request(function, null, 0))
        {
            function.LoopHeat = TierPolicy.OptimizingIterations / 4;
        }
    }

    private void OnDeopt(DeoptInfo exit)
    {
        CompiledCode failed = exit.Code;
        FunctionCode code = FunctionCode.Of(failed.Function);
        _machine.Counters.Deopts++;
        Log.Deoptimized(exit);
        if (exit.Kind == ExitKind.Forced || !failed.Holds)
        {
            return;
        }

        if (_policy.IsAdaptive && _pending > 0)
        {
            Poll();
        }

        if (++exit.Failures == (_policy.IsAdaptive ? 2 : 1))
        {
            code.FailedGuards.Add(exit.Guards);
        }

        // Each recompilation waits longer than the last, so that it has more to learn from.
        if (++failed.Deopts <= _policy.Deopts * (1 + code.Recompilations))
        {
            return;
        }

        failed.Deopts = 0;
        if (failed.Osr is not null)
        {
            failed.Break();
        }
        else if (!_policy.IsAdaptive && failed.Function.Entry == failed.Entry)
        {
            // The function keeps its tier. One more call is interpreted, for its feedback, and the next is compiled anew.
            code.Recompilations++;
            Unlink(failed, heat: 1);
        }
        else if (_policy.IsAdaptive && failed == code.Entry && code.PendingTier == 0 && _pending < MaxPendingRequests)
        {
            // The old code serves until the new is ready.
            code.Recompilations++;
            if (!Request(failed.Function, null, TierPolicy.OptimizingCalls))
            {
                code.Recompilations--;
            }
        }
    }
}
