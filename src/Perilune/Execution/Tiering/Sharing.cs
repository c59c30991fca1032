using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>
/// One state's part in shared code: it adds to the summed work, asks for what is due, takes up what is there, and gives it up.
/// </summary>
internal sealed class Sharing(GlobalState state, Counters counters, CodeInstaller installer, Func<CompilerChannel> channel)
{
    /// <summary>A load that has given up on shared code interprets so many calls, in case others fail too and it is replaced.</summary>
    private const int Patience = 2000;

    /// <summary>The instructions for which a function needs all of <see cref="TierPolicy.SharedOptimizingWork"/> again.</summary>
    private const int InstructionsPerStep = 100;

    /// <summary>A miss costs a new state more than an old one, since it has to link the function first.</summary>
    private const int ResumesDivisor = 4;

    private const int LoopMisses = 4;

    private readonly TierPolicy _policy = installer.Policy;
    private SharedLearning? _learning;

    public bool HasNews => _learning is { HasNews: true };

    private SharedLearning Learning => _learning ??= new SharedLearning(_policy);

    /// <summary>Whether a function gets its code from its chunk, at least until it has earned better.</summary>
    public static bool Serves(LinkedFunction function) =>
        function.Shared is { Chunk.IsRetired: false } && function.KnownCode is not { IsOnItsOwn: true };

    /// <summary>Whether that goes for the entries in the middle of it too.</summary>
    public static bool ServesEntries(LinkedFunction function) => !function.Chunk.IsResident && Serves(function);

    /// <param name="hasPrivateCode">Whether any code may rely on the state's caches.</param>
    public void EndTurn(bool hasPrivateCode)
    {
        if (_learning!.EndTurn() && !hasPrivateCode)
        {
            state.Shapes.DropCaches();
        }

        ReplaceCondemned();
    }

    /// <summary>Takes up the latest shared code, if the function wants it.</summary>
    /// <param name="mayInvalidate">Whether the caller is ready for private code to be discarded.</param>
    public void TryAdopt(LinkedFunction function, bool mayInvalidate)
    {
        if (function.Shared?.Offer is not { } offer || ReferenceEquals(offer, function.Adopted)
            || (function.KnownCode is { } code
                && (code.IsOnItsOwn || offer.Generation <= code.RejectedGeneration || IsRelearning(function)))
            || (function.Chunk.IsResident && !IsProfiled(function)))
        {
            return;
        }

        if (state.Shapes.HasFoldsToReview)
        {
            if (!mayInvalidate)
            {
                return;
            }

            state.Shapes.ReviewFolds();
        }

        if (function.Feedback is null)
        {
            counters.SharedFunctions += function.Adopted is null && offer.Entry is not null ? 1 : 0;
        }
        else if (!function.Chunk.IsResident)
        {
            Learning.NoteInterpreted(function);
        }

        installer.Adopt(function, offer);
    }

    /// <summary>A function that this serves has done some work.</summary>
    public void Report(LinkedFunction function, int work)
    {
        // A lost race between two states only delays a compilation.
        SharedFunction shared = function.Shared!;
        shared.Work += work;
        if (function.Running is null && shared.Offer?.Entry is null)
        {
            Learning.NoteInterpreted(function);
        }

        bool hasRejected = function.KnownCode?.RejectedGeneration >= shared.Offer?.Generation;
        bool isTold = !(hasRejected || TierDue(shared) > 0) || TryRequest(shared, null);

        if (_learning is not null)
        {
            ReplaceCondemned();
        }

        TryAdopt(function, mayInvalidate: true);
        if (hasRejected && isTold && function.Adopted is null
            && function.Work >= function.Code.NextRequest && shared.Offer?.Entry?.Holds != false)
        {
            function.Code.IsOnItsOwn = true;
        }
        else if (function is { Chunk.IsResident: false } && _policy.IsAdaptive
            && function.Work >= (1L + shared.Chunk.Residents) * TierPolicy.ResidentWork)
        {
            MakeResident(function);
        }
    }

    /// <summary>The shared code in which a frame can go on. If there is none, that is counted towards some.</summary>
    /// <param name="isLoop">Whether the frame has been going round a loop there in the interpreter.</param>
    public CompiledCode? Continue(LinkedFunction function, int pc, int frameBase, bool isLoop)
    {
        SharedFunction shared = function.Shared!;
        TryAdopt(function, mayInvalidate: true);
        if (function.Adopted?.Continuations?[pc] is null && shared.Offer?.Continuations?[pc] is null && PlaceAt(shared, pc) is { } place)
        {
            // Races here can only lose a count or a kind, and the code tests the kinds that it was compiled for.
            place.Point.IsLoop |= isLoop;
            int needed = !_policy.IsAdaptive ? 0
                : !isLoop ? _policy.Resumes / ResumesDivisor
                : function.Feedback!.Iterations >= TierPolicy.LoopRequestsBeforeOsr * _policy.Iterations ? 0
                : shared.Offer?.Entry is null ? TierPolicy.Never
                : LoopMisses;
            if (isLoop || place.Misses > needed - TierPolicy.SampledResumes)
            {
                place.Point.Admit(state.Context.Stack.AsSpan(frameBase), notesCells: false);
            }

            place.Misses += needed == TierPolicy.Never ? 0 : 1;
            if (place.Misses > needed && !place.IsPending)
            {
                TryRequest(shared, place, function);
                TryAdopt(function, mayInvalidate: true);
            }
        }

        return function.Adopted?.Continuations?[pc];
    }

    /// <summary>A guard of shared code has failed. If that goes on, this load stops using the code at once; no other does.</summary>
    public void OnDeopt(LinkedFunction function, DeoptInfo exit)
    {
        FunctionCode code = function.Code;
        bool isFirst = !code.FailedShared.Contains(exit.Code);
        if (isFirst)
        {
            code.FailedShared.Add(exit.Code);
        }

        if (Learning.HasFailuresOtherThan(exit, function) && Learning.TryTell())
        {
            ReplaceCondemned();
        }

        Learning.NoteFailure(function, exit, state.Context.Fiber, isFirst);
        TryAdopt(function, mayInvalidate: true);
        if (function.Adopted is { } offer
            && (offer.Entry == exit.Code || (exit.Code.Osr is { } osr && offer.Continuations?[osr.Pc] == exit.Code))
            && ++code.SharedFailures > _policy.DeoptsAfter(exit.Code.Function.KnownCode?.Recompilations ?? 0))
        {
            (code.RejectedGeneration, code.SharedFailures) = (offer.Generation, 0);
            code.FailedShared.RemoveAll(static failed => !failed.Holds);
            code.NextRequest = function.Work + (_policy.IsAdaptive && function.Chunk.Shared!.Loads > 1 ? Patience : 2);
            installer.Abandon(function);
        }
    }

    /// <summary>A function gave results that its shared signature cannot carry.</summary>
    public void OnMisfit(LinkedFunction function)
    {
        if (function.Shared is { KnownCode.Typed: not null } shared && Learning.TryEnter())
        {
            try
            {
                FeedbackMerge.Run(function);
                shared.Code.TypedEntryOf(shared, refresh: true);
            }
            finally
            {
                SharedChunk.Gate.Exit();
            }
        }
    }

    /// <summary>Has a whole load profile its functions, and then get private code as a chunk's first load does.</summary>
    public void MakeResident(LinkedFunction function)
    {
        function.Chunk.IsResident = true;
        function.Chunk.Shared!.Residents++;
        while (function.Parent is not null)
        {
            function = function.Parent;
        }

        Restart(function);
    }

    private void ReplaceCondemned()
    {
        while (Learning.TakeCondemned() is { } function)
        {
            TryRequest(function, null);
        }
    }

    private void Restart(LinkedFunction function)
    {
        (function.Work, function.LoopHeat) = (0, TierPolicy.OptimizingIterations);
        function.KnownCode?.NextRequest = function.KnownCode.WorkAtRequest = 0;
        installer.Abandon(function);
        (function.Heat, function.HeatWorth) = (0, 1);
        foreach (LinkedFunction? child in function.Children)
        {
            if (child is not null)
            {
                Restart(child);
            }
        }
    }

    /// <summary>Whether private code has just been discarded, and the interpreter has yet to see why.</summary>
    private static bool IsRelearning(LinkedFunction function) => function.Code is { Tier: > 0 } code && function.Work < code.NextRequest;

    private bool IsProfiled(LinkedFunction function) =>
        function.Feedback is { } feedback && (feedback.Calls >= _policy.Calls - 1 || feedback.Iterations >= _policy.Iterations);

    private Continuation? PlaceAt(SharedFunction shared, int pc)
    {
        Continuation? place = shared.KnownCode?.Continuations?[pc];
        if (place is null && Learning.TryEnter())
        {
            try
            {
                place = shared.Code.ContinuationAt(shared.Prototype, pc);
            }
            finally
            {
                SharedChunk.Gate.Exit();
            }
        }

        return place;
    }

    /// <summary>The tier of the code that should be asked for now, or 0.</summary>
    private int TierDue(SharedFunction shared)
    {
        if (shared.KnownCode is { PendingTier: > 0 } or { MayCompile.Holds: false })
        {
            return 0;
        }

        CompiledCode? entry = shared.Offer?.Entry;
        return entry is null ? (shared.Work >= _policy.Calls ? _policy.FirstTier : 0)
            : entry.Tier == 1 && _policy.IsAdaptive && shared.Chunk.Loads > 1
                && shared.Work >= TierPolicy.SharedOptimizingWork * (1L + (shared.Prototype.Code.Length / InstructionsPerStep)) ? 2
            : entry.Holds ? 0
            : entry.Tier;
    }

    /// <summary>Merges this state's news, and asks for code if some is due by then. False if that has to wait.</summary>
    /// <param name="witness">A function whose feedback the code needs in any case.</param>
    private bool TryRequest(SharedFunction shared, Continuation? place, LinkedFunction? witness = null)
    {
        if (!channel().TakesSharedRequest || !Learning.TryEnter())
        {
            return false;
        }

        int tier;
        try
        {
            Learning.Tell();
            if (witness is not null && shared.Offer?.Entry is null)
            {
                FeedbackMerge.Run(witness);
            }

            tier = place is null ? TierDue(shared) : place.IsPending ? 0 : _policy.IsAdaptive ? 2 : _policy.FirstTier;
            if (tier == 0 || shared.ProfiledCalls == 0 || shared.Chunk.IsRetired || !shared.Code.MayCompile.Holds)
            {
                return true;
            }

            shared.Code.PendingTier = place is null ? tier : shared.Code.PendingTier;
            place?.IsPending = true;
        }
        finally
        {
            SharedChunk.Gate.Exit();
        }

        channel().Request(shared, tier, place?.Point.Pc);
        return true;
    }
}
