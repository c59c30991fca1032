using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>What one state has to tell the other loads of its chunks: what its interpreter saw, and where shared code failed.</summary>
/// <remarks>
/// A few odd states teach nothing and condemn nothing, so they cannot slow the others. They get code of their own instead.
/// </remarks>
internal sealed class SharedLearning(TierPolicy policy)
{
    /// <summary>After so many replacements, each few more take twice as many failing loads. So nobody can cause them without end.</summary>
    private const int CheapRecompilations = 8;

    private const int RecompilationsToDouble = 4;

    /// <summary>Code is left alone if it fails in fewer than one of so many new loads.</summary>
    private const int RareShare = 64;

    private const int MaxNews = 256;

    private readonly List<LinkedFunction> _interpreted = [];
    private readonly List<Failure> _failures = [];
    private readonly List<SharedFunction> _condemned = [];

    public bool HasNews => _interpreted.Count + _failures.Count > 0;

    /// <summary>Whether failures have been noted that the interpreter has had the time to learn from, if another is noted now.</summary>
    public bool HasFailuresOtherThan(DeoptInfo exit, LinkedFunction function) => _failures.Count > 0 && Find(exit, function) is null;

    /// <summary>A function whose code this state's news has shown to need replacing; null if there is no other.</summary>
    public SharedFunction? TakeCondemned()
    {
        SharedFunction? function = _condemned.Count > 0 ? _condemned[^1] : null;
        _condemned.Remove(function!);
        return function;
    }

    /// <summary>Has a function's feedback merged when the call from the host ends, or sooner if code is asked for.</summary>
    public void NoteInterpreted(LinkedFunction function)
    {
        if (!function.IsListed)
        {
            TellIfFull();
            List(function);
        }
    }

    /// <summary>Notes a failed guard, whose frames are on top of the fiber. The interpreter has yet to learn from it.</summary>
    public void NoteFailure(LinkedFunction function, DeoptInfo exit, Fiber fiber, bool isFirstInLoad)
    {
        Failure? failure = Find(exit, function);
        if (failure is null)
        {
            TellIfFull();
            _failures.Add(failure = new Failure(exit, [function], isFirstInLoad));
            for (int depth = fiber.Depth - exit.FrameCount; depth < fiber.Depth; depth++)
            {
                if (fiber.Frames[depth].Function is Closure { Function: var inlined } && !failure.Learners.Contains(inlined))
                {
                    failure.Learners.Add(inlined);
                }
            }
        }

        failure.Count++;
    }

    /// <summary>The call from the host has ended, so no frame is in the interpreter's hands. True if some function was unlinked.</summary>
    public bool EndTurn()
    {
        bool hasUnlinked = false;

        // Nobody has asked for the feedback of a chunk that has had only one load, and most never have another.
        _interpreted.RemoveAll(static function => !(function.IsListed = function.Chunk.Shared!.Loads > 1));
        if (HasNews && TryTell())
        {
            // A thousand states may each have interpreted their first request, and need not keep what that took.
            foreach (LinkedFunction function in _interpreted)
            {
                if (Sharing.ServesEntries(function)
                    && function is { Running: not null } or { Work: <= 1 } or { Shared.KnownCode.PendingTier: > 0 })
                {
                    function.Unlink();
                    hasUnlinked = true;
                }
            }

            Clear();
        }

        return hasUnlinked;
    }

    /// <summary>Takes the gate. A state that compiles in the background does not wait for it, and tries again later.</summary>
    public bool TryEnter() => SharedChunk.Gate.TryEnter(policy.IsAdaptive ? 0 : Timeout.Infinite);

    /// <summary>Merges all the news, unless the gate is taken.</summary>
    public bool TryTell()
    {
        if (!TryEnter())
        {
            return false;
        }

        try
        {
            Tell();
            return true;
        }
        finally
        {
            SharedChunk.Gate.Exit();
        }
    }

    /// <summary>
    /// Merges all the news. The caller holds the gate. The functions stay listed, as they may be part way through a call.
    /// </summary>
    public void Tell()
    {
        // What a load sees once there is code for all is its own affair, unless that code fails in several.
        foreach (LinkedFunction function in _interpreted)
        {
            if (function.Shared?.Offer?.Entry is null)
            {
                FeedbackMerge.Run(function);
            }
        }

        _failures.ForEach(Merge);
        _failures.Clear();
    }

    private void List(LinkedFunction function)
    {
        if (!function.IsListed && function.Chunk.Shared is not null)
        {
            function.IsListed = true;
            _interpreted.Add(function);
        }
    }

    private Failure? Find(DeoptInfo exit, LinkedFunction function) =>
        _failures.FindLast(known => known.Exit == exit && known.Learners[0] == function);

    /// <summary>The lists keep their functions alive, so what cannot be told now is dropped.</summary>
    private void TellIfFull()
    {
        if (_interpreted.Count + _failures.Count >= MaxNews)
        {
            TryTell();
            Clear();
        }
    }

    private void Merge(Failure failure)
    {
        CompiledCode failed = failure.Exit.Code;
        var function = (SharedFunction)failed.Function;
        int loads = function.Chunk.Loads;
        failed.Deopts += failure.Count;
        failed.FailedLoads += failure.IsFirstInLoad ? 1 : 0;
        FunctionCode code = function.Code;
        long needed = code.Recompilations < CheapRecompilations
            ? Math.Min(loads, policy.FailedLoads)
            : (long)policy.FailedLoads << Math.Min((code.Recompilations - CheapRecompilations) / RecompilationsToDouble, 32);
        if (function.Chunk.IsRetired || failed.FailedLoads < needed || (long)failed.FailedLoads * RareShare < loads - failed.EarlierLoads)
        {
            return;
        }

        failure.Learners.ForEach(FeedbackMerge.Run);
        foreach (LinkedFunction learner in failure.Learners)
        {
            List(learner);
        }

        if (failed.Holds)
        {
            code.NoteFailures(failure.Exit, failure.Count, tolerated: policy.IsAdaptive ? 1 : 0);
            if (failed.Deopts > policy.DeoptsAfter(code.Recompilations))
            {
                failed.Break();
                _condemned.Add(function);
            }
        }
    }

    private void Clear()
    {
        _interpreted.ForEach(static function => function.IsListed = false);
        _interpreted.Clear();
        _failures.Clear();
    }

    /// <param name="Learners">The function that ran the code, and then those that it had inlined there.</param>
    private sealed record Failure(DeoptInfo Exit, List<LinkedFunction> Learners, bool IsFirstInLoad)
    {
        public int Count { get; set; }
    }
}
