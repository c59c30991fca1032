using Perilune.Jit;
using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>
/// A request for code that fits any state. Its graph needs no state, so it is built at its turn, from the latest feedback.
/// </summary>
/// <param name="pc">Where the code starts, if not at the top of the function.</param>
internal sealed class SharedRequest(SharedFunction function, int tier, int? pc, CompilationInbox inbox)
    : CompilationRequest(function, inbox, function.Prototype.Code.Length * NodesPerInstruction * tier)
{
    private const int NodesPerInstruction = 3;

    private readonly Random? _stress = inbox.Options.Setting == JitSetting.Stress
        ? new Random(inbox.Options.StressSeed + function.Prototype.Code.Length + function.Code.Recompilations + (pc ?? 0))
        : null;

    public override void Serve()
    {
        if (Inbox is { } inbox)
        {
            Interlocked.Decrement(ref inbox.SharedRequests);
        }

        if (Function is not SharedFunction function)
        {
            return;
        }

        CompiledCode code;
        lock (SharedChunk.Gate)
        {
            OsrEntryPoint? osr = pc is int at ? function.Code.Continuations?[at]?.Point : null;
            code = new CompiledCode(function, tier, osr, Condemn) { CountsHeat = !IsAwaited, EarlierLoads = function.Chunk.Loads };
        }

        CompilationResult result = Compile(code, () => Build(function, code));
        lock (SharedChunk.Gate)
        {
            if (!function.Chunk.IsRetired)
            {
                Conclude(function, result);
            }
        }

        Inbox?.Deliver(result);
    }

    /// <summary>Failing code stays on offer until it is replaced, since it is good for the states in which it does not fail.</summary>
    private static void Condemn(CompiledCode code)
    {
        var function = (SharedFunction)code.Function;
        if (code.Osr is null && function.Offer?.Entry == code)
        {
            function.Code.Recompilations++;
        }
        else if (code.Osr is { } osr && function.Offer?.Continuations?[osr.Pc] == code)
        {
            function.Code.Recompilations++;
            function.Code.Continuations![osr.Pc]!.Misses = 0;
            function.Offer = function.Offer.With(osr.Pc, null) with { Generation = function.Offer.Generation + 1 };
        }
    }

    private static void Conclude(SharedFunction function, CompilationResult result)
    {
        CompiledCode code = result.Code;
        function.Code.SetPending(code, false);
        if (result.Failure is not null)
        {
            function.Code.MayCompile.Break();
        }

        if (result.Failure is not null || code.Entry is null)
        {
            return;
        }

        Feedback feedback = function.Feedback!;
        SharedCode offer = function.Offer ?? SharedCode.None;
        offer = code.Osr is { } osr ? offer.With(osr.Pc, code)
            : offer with { Entry = code, Generation = offer.Generation + (offer.Entry is null ? 0 : 1) };
        function.Offer = offer with
        {
            StackSize = Math.Max(offer.StackSize, code.StackSize),
            SpillCount = Math.Max(offer.SpillCount, code.SpillCount),
            Weight = (int)Math.Min(1 + (feedback.Iterations / TierPolicy.IterationsPerCall / Math.Max(feedback.Calls, 1)), 10_000),
        };

        // A call through a signature that its callee has outgrown is right, but slow.
        foreach (TypedEntry entry in code.Bridges.Keys)
        {
            code.DependOn(entry);
        }

        if (code.Typed is not null)
        {
            code.DependOn(code.Typed);
        }
    }

    private Graph? Build(SharedFunction function, CompiledCode code)
    {
        lock (SharedChunk.Gate)
        {
            bool isUnwanted = function.Chunk.IsRetired || (function.Chunk.Loads == 1 && Inbox is null);
            return isUnwanted ? null : GraphBuilder.Build(function, code.Osr, new BuildSettings(tier, code.CountsHeat, _stress));
        }
    }
}
