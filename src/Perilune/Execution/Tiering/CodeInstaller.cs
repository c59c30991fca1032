using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>Points one state's functions at code, private or shared, takes it away again, and winds up their counters.</summary>
internal sealed class CodeInstaller(JitContext context, JitOptions options, TierPolicy policy)
{
    /// <summary>The work between two reports from shared code. That of tier 1 has a sum to feed, and better code to look out for.</summary>
    private const int BaselineReport = 256;

    private const int OptimizedReport = 50_000;

    private static uint _seeds;

    private uint _random = Interlocked.Increment(ref _seeds) * 0x9E3779B9;

    public TierPolicy Policy { get; } = policy;

    public JitLog Log => field ??= new JitLog(options);

    /// <summary>Puts private code in its place.</summary>
    public void Install(CompiledCode compiled)
    {
        var function = (LinkedFunction)compiled.Function;
        compiled.IsInstalled = true;
        MakeRoom(function, compiled.StackSize, compiled.SpillCount);
        function.LoopHeat = compiled.CountsHeat && function.LoopHeat <= 0 ? TierPolicy.OptimizingIterations : function.LoopHeat;
        foreach ((TypedEntry callee, Delegate bridge) in compiled.Bridges)
        {
            callee.Bridge = bridge;
            callee.Target ??= bridge;
        }

        if (compiled.Osr is not { } osr)
        {
            function.Code.Entry = compiled;
            compiled.Typed?.Target = compiled.TypedBody;
            Run(function, compiled);
            return;
        }

        function.Code.Continuations![osr.Pc]!.Code = compiled;
        if (compiled.FollowsCall)
        {
            DropSharedEntries(function);
            (function.AfterCalls ??= new GeneralEntry[function.Prototype.Code.Length])[osr.Pc - 1] = compiled.Entry;
        }
    }

    /// <summary>Has a function use shared code wherever it has none of its own.</summary>
    public void Adopt(LinkedFunction function, SharedCode offer)
    {
        MakeRoom(function, offer.StackSize, offer.SpillCount);
        LinkedChunk chunk = function.Chunk;
        if (!chunk.IsResident && function.KnownCode?.Continuations is null)
        {
            function.AfterCalls = offer.AfterCalls;
        }

        if (function.Adopted is null)
        {
            function.LoopHeat = chunk.IsResident ? TierPolicy.OptimizingIterations
                : (int)Math.Min((1L + chunk.Shared!.Residents) * TierPolicy.ResidentWork * TierPolicy.IterationsPerCall, TierPolicy.Never);
        }

        function.Adopted = offer;
        if (function.Running is not { IsShared: false } && offer.Entry is not null)
        {
            Run(function, offer.Entry);

            // Most loads end before a whole period is over. Starting at a random point of it makes the sum of the reports right.
            _random = (_random * 1664525) + 1013904223;
            function.Heat = chunk.IsResident ? function.Heat : (int)(((ulong)_random * (uint)(function.Heat + 1)) >> 32);
        }
    }

    /// <summary>Stops a function's use of shared code. Frames that are in it go on there, as it is never wrong.</summary>
    public void Abandon(LinkedFunction function)
    {
        DropSharedEntries(function);
        function.Adopted = null;
        Run(function, function.Running is { IsShared: false } own ? own : null);
    }

    /// <summary>Sends calls past private code, which they must not reach or which keeps failing, and says when to compile again.</summary>
    public void Unlink(CompiledCode compiled, int callsToWait)
    {
        var function = (LinkedFunction)compiled.Function;
        compiled.Typed?.Target = compiled.Typed.Bridge;
        function.Code.NextRequest = function.Work + callsToWait;
        Run(function, null);
    }

    /// <summary>Discards private code whose assumptions broke. Its frames on the native stack leave before they go on.</summary>
    public void Retire(CompiledCode compiled)
    {
        var function = (LinkedFunction)compiled.Function;
        FunctionCode code = function.Code;
        context.Invalidated = true;
        if (compiled == code.Entry)
        {
            code.Entry = null;
            Abandon(function);
            Unlink(compiled, Math.Min(Policy.Calls, 32) + 1);
        }
        else if (compiled.Osr is { } osr && code.Continuations![osr.Pc] is { } continuation && continuation.Code == compiled)
        {
            (continuation.Code, continuation.Misses) = (null, 0);
            DropSharedEntries(function);
            function.AfterCalls?[Math.Max(osr.Pc - 1, 0)] = null;
        }
        else if (compiled.IsInstalled)
        {
            return;
        }

        code.Recompilations++;
        Log.Invalidated(compiled);
    }

    /// <summary>Discards the function's code, wherever it was inlined too, and compiles it no more. Other states keep theirs.</summary>
    public void KeepInterpreted(LinkedFunction function)
    {
        function.Code.MayCompile.Break();
        context.Invalidated |= function.Shared?.Offer is not null || !function.Chunk.IsResident;
        function.Shared = null;
        Abandon(function);
    }

    /// <summary>Sets the counter that brings a function back to the tier manager.</summary>
    public void Rearm(LinkedFunction function)
    {
        (long calls, int weight) = (TierPolicy.Never, 1);
        FunctionCode? code = function.KnownCode;
        if (function.Running is null && code?.MayCompile.Holds != false)
        {
            long left = Math.Max(Policy.Calls, code?.NextRequest ?? 0) - function.Work;
            calls = left > 0 ? Math.Min(left, Policy.Calls) : Policy.IsAdaptive ? Policy.Calls : 1;

            // A load that may end soon reports at its first, second, fourth call and so on, so that little is missing from the sum.
            calls = function.Chunk.IsResident ? calls : Math.Clamp(function.Work, 1, calls);
        }
        else if (function.Running is { CountsHeat: true, IsShared: true } running && !function.Chunk.IsResident)
        {
            weight = function.Adopted!.Weight;
            calls = Math.Max((running.Tier == 1 ? BaselineReport : OptimizedReport) / weight, 1);
        }
        else if (function.Running is { CountsHeat: true })
        {
            calls = Math.Max(TierPolicy.OptimizingCalls - function.Work, TierPolicy.OptimizingCalls / 4);
        }

        (function.Heat, function.HeatWorth) = ((int)calls - 1, calls == TierPolicy.Never ? 0 : (int)calls * weight);
    }

    private static void DropSharedEntries(LinkedFunction function) =>
        function.AfterCalls = function.AfterCalls == function.Adopted?.AfterCalls ? null : function.AfterCalls;

    private void Run(LinkedFunction function, CompiledCode? code)
    {
        // The way to tier 2 starts here, however long the interpreter has had to fill in.
        if (function.Running is null && code is { CountsHeat: true } && function.Chunk.IsResident && function.KnownCode?.Tier != 2)
        {
            function.Work = Math.Min(function.Work, Math.Max(Policy.Calls, function.KnownCode?.NextRequest ?? 0));
        }

        (function.Running, function.Entry) = (code, code?.Entry);
        Rearm(function);
    }

    private void MakeRoom(LinkedFunction function, int stackSize, int spillCount)
    {
        function.CompiledStackSize = Math.Max(function.CompiledStackSize, stackSize);
        if (context.Spills.Length < spillCount)
        {
            context.Spills = new Value[Math.Max(spillCount + (spillCount / 2), 16)];
        }
    }
}
