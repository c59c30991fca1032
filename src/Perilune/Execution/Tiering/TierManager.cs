using System.Runtime.CompilerServices;
using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>Decides when one state's functions get which code. Only the state's thread uses it.</summary>
/// <remarks>
/// A function's first code is shared, and so is its tier 2 code where many loads keep it busy. It gets private code if its load is
/// resident and it is hot there, or if shared code does not suit it.
/// </remarks>
internal sealed class TierManager
{
    /// <summary>A function with more calls than this is compiled from its top when a loop in it is hot.</summary>
    private const int FewCalls = 4;

    private readonly GlobalState _state;
    private readonly Counters _counters;
    private readonly AllocationMeter _meter;
    private readonly JitOptions _options;
    private readonly TierPolicy _policy;
    private readonly CodeInstaller _installer;
    private readonly Sharing _sharing;
    private CompilerChannel? _channel;
    private bool _hasPrivateCode;

    public TierManager(GlobalState state, JitOptions options, Counters counters, AllocationMeter meter)
    {
        (_state, _options, _counters, _meter) = (state, options, counters, meter);
        _policy = TierPolicy.For(RuntimeFeature.IsDynamicCodeCompiled ? options.Setting : JitSetting.Off);
        IsOff = _policy.FirstTier == 0;
        _installer = new CodeInstaller(state.Context, options, _policy);
        _sharing = new Sharing(state, _counters, _installer, () => Channel);
        state.Context.Stress = options.Setting == JitSetting.Stress ? new Random(options.StressSeed) : null;
    }

    public bool IsOff { get; }

    public int LoopThreshold => _policy.Iterations;

    public int? SharedSetting => IsOff ? null : (int)_options.Setting;

    private CompilerChannel Channel => _channel ??= new CompilerChannel(_state, _options, _counters, _installer);

    /// <summary>The highest tier of any code that the function has now.</summary>
    public static int TierOf(LinkedFunction function)
    {
        int tier = Math.Max(function.Running?.Tier ?? 0, function.KnownCode?.Entry?.Tier ?? 0);
        foreach (Continuation? continuation in function.KnownCode?.Continuations ?? [])
        {
            tier = Math.Max(tier, continuation?.Code?.Tier ?? 0);
        }

        foreach (CompiledCode? continuation in function.Adopted?.Continuations ?? [])
        {
            tier = Math.Max(tier, continuation?.Tier ?? 0);
        }

        return tier;
    }

    public void KeepInterpreted(LinkedFunction function) => _installer.KeepInterpreted(function);

    /// <summary>Drops the requests that only this state would have used. Its private code is freed with it.</summary>
    public void Close() => _channel?.Close();

    public void Poll() => _channel?.Poll();

    /// <summary>The outermost run has ended.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndTurn()
    {
        if (_sharing.HasNews)
        {
            _sharing.EndTurn(_hasPrivateCode);
        }
    }

    public void OfferSharedCode(LinkedFunction function) => _sharing.TryAdopt(function, mayInvalidate: false);

    public void OnHotFunction(Closure closure)
    {
        LinkedFunction function = closure.Function;
        if (IsOff)
        {
            function.Heat = TierPolicy.Never;
            return;
        }

        if (function.Work == 0 && !_policy.IsAdaptive)
        {
            ChooseWay(function);
        }

        if (!Sharing.ServesEntries(function))
        {
            function.NoteRunning(closure);
        }

        int work = function.HeatWorth;
        Poll();
        AddWork(function, work);
        if (function.Heat < 0)
        {
            _installer.Rearm(function);
        }
    }

    public int OnHotLoop(Closure closure, int headerPc, int frameBase)
    {
        Poll();
        LinkedFunction function = closure.Function;
        function.Feedback!.Iterations += _policy.Iterations;
        int work = Math.Max(_policy.Iterations / TierPolicy.IterationsPerCall, 1);
        if (Sharing.ServesEntries(function))
        {
            AddWork(function, work);
        }

        if (Sharing.ServesEntries(function))
        {
            return _sharing.Continue(function, headerPc, frameBase, isLoop: true) is null ? _policy.Iterations : 0;
        }

        if (function.Code.ContinuationAt(function.Prototype, headerPc) is not { } loop)
        {
            return TierPolicy.Never;
        }

        function.NoteRunning(closure);
        loop.Point.IsLoop = true;
        if (loop.Code is null && _policy.IsAdaptive && function.ProfiledCalls > FewCalls
            && ++loop.Misses < TierPolicy.LoopRequestsBeforeOsr)
        {
            AddWork(function, work);
        }
        else if (loop.Code is null)
        {
            function.Work += _policy.IsAdaptive ? work : 0;
            Request(function, loop, frameBase);
        }

        return loop.Code is not null ? 0 : _policy.Iterations;
    }

    /// <summary>The code in which a ready frame that has left compiled code, or reached a hot loop, can go on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public GeneralEntry? ContinuationOf(Closure closure, in ResumePoint frame)
    {
        LinkedFunction function = closure.Function;
        CompiledCode? code = function.KnownCode?.Continuations?[frame.Pc]?.Code is { CountsHeat: false } ready ? ready
            : Sharing.ServesEntries(function) ? _sharing.Continue(function, frame.Pc, frame.Base, isLoop: false)
            : Prepare(function, frame);
        if (code is null)
        {
            return null;
        }

        if (code.Osr!.IsLoop)
        {
            _counters.OsrEntries++;
            if (_options.LogsEvents)
            {
                _installer.Log.Entered(code);
            }
        }
        else
        {
            _counters.CompiledResumes++;
        }

        return code.Entry;
    }

    /// <summary>Compiled code has left because a guard failed or a poll said to.</summary>
    public void OnExit(DeoptInfo exit, LinkedFunction function, JitResult result)
    {
        if (result == JitResult.Deopt)
        {
            OnDeopt(exit, function);
        }
        else if (exit.Code.CountsHeat && function.LoopHeat < 0)
        {
            OnHotCompiledLoop(function);
        }
    }

    public void OnMisfit(LinkedFunction function)
    {
        if (function.KnownCode is { Typed: not null } code)
        {
            code.TypedEntryOf(function, refresh: true);
        }

        _sharing.OnMisfit(function);
    }

    /// <summary>
    /// The synchronous settings exist to run one kind of code at once. A first load gets private code under <c>optimizing</c>, and
    /// under <c>stress</c> any mixture.
    /// </summary>
    private void ChooseWay(LinkedFunction function)
    {
        Random? stress = _state.Context.Stress;
        if (stress is not null && function is { Parent: null, Chunk.Shared: not null } && stress.Next(3) == 0)
        {
            function.Chunk.IsResident = false;
        }

        if (function.Chunk.IsResident && _policy.FirstTier == 2 && stress?.Next(3) is null or > 0)
        {
            function.Code.IsOnItsOwn = true;
        }
    }

    private void AddWork(LinkedFunction function, int work)
    {
        function.Work += work;
        if (Sharing.Serves(function))
        {
            long allocated = _meter.Bytes;
            _sharing.Report(function, work);
            _meter.Rewind(allocated);
        }

        if (PrivateTierDue(function) is > 0 and int tier)
        {
            function.Code.Tier = tier;
            Request(function, null);
        }
    }

    /// <summary>The tier of the private code that should be asked for now, or 0.</summary>
    private int PrivateTierDue(LinkedFunction function)
    {
        FunctionCode? code = function.KnownCode;
        if (function.ProfiledCalls == 0 || function.Work < Math.Max(_policy.Calls, code?.NextRequest ?? 0) || code is { PendingTier: > 0 }
            || function.Running is { IsShared: false, CountsHeat: false } || Sharing.ServesEntries(function))
        {
            return 0;
        }

        return _policy.IsAdaptive && (code?.Tier == 2 || (function.Running is not null && function.Work >= TierPolicy.OptimizingCalls)) ? 2
            : function.Running is null && !Sharing.Serves(function) ? _policy.FirstTier
            : 0;
    }

    /// <summary>What building allocates is the engine's own work, and does not count against the script.</summary>
    private bool Request(LinkedFunction function, Continuation? continuation, int frameBase = 0)
    {
        long allocated = _meter.Bytes;
        _hasPrivateCode = true;
        bool isSent = Channel.Request(function, continuation, frameBase);
        _meter.Rewind(allocated);
        return isSent;
    }

    private CompiledCode? Prepare(LinkedFunction function, in ResumePoint frame)
    {
        FunctionCode code = function.Code;
        if (code.ContinuationAt(function.Prototype, frame.Pc) is not { } continuation)
        {
            return null;
        }

        if (_policy.IsAdaptive && !continuation.Point.IsLoop && continuation.Misses > _policy.Resumes - TierPolicy.SampledResumes)
        {
            continuation.Point.Admit(_state.Context.Stack.AsSpan(frame.Base), notesCells: true);
        }

        // Tier 1 code counts only calls and iterations, and a coroutine's body may do little of either between two yields.
        if (++continuation.Misses > _policy.Resumes || (continuation is { Code: not null, Point.IsLoop: true } && code.Tier == 2))
        {
            function.Work += _policy.IsAdaptive ? continuation.Misses : 0;
            continuation.Misses = 0;
            Poll();
            if (continuation.Code?.Tier != 2)
            {
                code.Tier = continuation.Code is null ? code.Tier : 2;
                Request(function, continuation, frame.Base);
            }
        }

        return continuation.Code;
    }

    private void OnHotCompiledLoop(LinkedFunction function)
    {
        function.LoopHeat = TierPolicy.OptimizingIterations * 4;
        if (Sharing.ServesEntries(function))
        {
            _sharing.MakeResident(function);
            return;
        }

        FunctionCode code = function.Code;
        code.Tier = 2;
        function.Work += TierPolicy.OptimizingIterations;
        Poll();
        if (function is { Running.CountsHeat: true, ProfiledCalls: > 0 } && code.PendingTier == 0 && !Request(function, null))
        {
            function.LoopHeat = TierPolicy.OptimizingIterations / 4;
        }
    }

    private void OnDeopt(DeoptInfo exit, LinkedFunction function)
    {
        CompiledCode failed = exit.Code;
        _counters.Deopts++;
        if (_options.LogsEvents)
        {
            _installer.Log.Deoptimized(exit);
        }

        if (exit.Kind == ExitKind.Forced)
        {
            return;
        }

        // Otherwise each new entry would admit only the frame that asks for it, and fail on the next kind.
        Fiber fiber = _state.Context.Fiber;
        if (failed.Osr is { } point && exit.FrameCount == 1 && fiber.Top.Pc == point.Pc && fiber.Top.State == FrameState.Ready)
        {
            point.Admit(fiber.Stack.AsSpan(fiber.Top.Base), notesCells: !failed.IsShared);
        }

        Poll();
        if (failed.IsShared)
        {
            _sharing.OnDeopt(function, exit);
            return;
        }

        FunctionCode code = function.Code;
        if (!failed.Holds)
        {
            return;
        }

        code.NoteFailures(exit, 1, tolerated: _policy.IsAdaptive ? 1 : 0);
        if (++failed.Deopts <= _policy.DeoptsAfter(code.Recompilations))
        {
            return;
        }

        failed.Deopts = 0;
        if (failed.Osr is not null)
        {
            failed.Break();
        }
        else if (function.Running == failed)
        {
            // The function keeps its tier. In the background the failures have taught enough; otherwise one more call is interpreted.
            code.Recompilations++;
            _installer.Abandon(function);
            _installer.Unlink(failed, _policy.IsAdaptive ? 0 : 2);
            if (_policy.IsAdaptive)
            {
                code.Entry = null;
                AddWork(function, 0);
            }
        }
    }
}
