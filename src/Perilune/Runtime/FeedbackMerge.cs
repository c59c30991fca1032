using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>Adds what one load has seen to a shared function's feedback, in terms that name none of its state's objects.</summary>
/// <remarks>A shape becomes its shared layout, a callee its shared function, and a host's function just "some extern".</remarks>
internal static class FeedbackMerge
{
    /// <summary>The counts only give frequencies, which are well known by then.</summary>
    private const int EnoughCalls = 1 << 20;

    /// <summary>The caller holds <see cref="SharedChunk.Gate"/>.</summary>
    public static void Run(LinkedFunction function)
    {
        if (function is not { Feedback: { } own, Shared: { Chunk.IsRetired: false } shared })
        {
            return;
        }

        GlobalState state = function.Chunk.State;
        Feedback all = shared.Feedback ??= new Feedback(function.Prototype);
        bool counts = all.Calls < EnoughCalls && own.Calls < EnoughCalls;
        shared.Chunk.SeenInMetatables |= state.Shapes.SeenInMetatables;
        all.ResultKinds |= own.ResultKinds;
        all.ResultCounts |= own.ResultCounts;
        all.VarargCounts |= own.VarargCounts;
        all.HasTailCalled |= own.HasTailCalled;
        all.Calls = Math.Max(all.Calls + (counts ? own.Calls : 0), Math.Min(own.Calls, 1));
        all.Iterations += counts ? own.Iterations : 0;
        for (int i = 0; i < own.ParameterKinds.Length; i++)
        {
            all.ParameterKinds[i] |= own.ParameterKinds[i];
        }

        for (int pc = 0; pc < own.Sites.Length; pc++)
        {
            ref Site from = ref own.Sites[pc];
            ref Site to = ref all.Sites[pc];
            to.Seen |= from.Seen;
            switch (Site.CacheOf(from.Op))
            {
                case SiteCache.Callee:
                    to.Calls += counts ? from.Calls : Math.Sign(from.Calls);
                    break;
                case SiteCache.Countdown when counts:
                    all.Iterations += Math.Max(state.LoopThreshold - 1 - from.Countdown, 0);
                    break;
                case SiteCache.Constructor when from.Constructor.Shape?.Shared is { } layout:
                    SiteProfile made = all.ProfileAt(pc);
                    made.NewTables = made.NewTables?.InlineCapacity >= layout.InlineCapacity ? made.NewTables : layout;
                    break;
                default:
                    // The site's own bits, and its profile, are all that it has to tell.
                    break;
            }

            if (own.FindProfile(pc) is { } profile)
            {
                Merge(shared.Chunk, profile, all.ProfileAt(pc));
            }
        }
    }

    private static void Merge(SharedChunk chunk, SiteProfile own, SiteProfile all)
    {
        all.Counts |= own.Counts;
        all.MetamethodVaries |= own.MetamethodVaries;
        all.HasMetamethod |= own.HasMetamethod;
        if (own.Metamethod is LinkedFunction handler && SharedOf(chunk, handler) is { } known)
        {
            all.NoteMetamethod(known, own.MetatableOperand);
        }

        // Shapes that differ only in their prototypes are one layout, so the list may be short here though it was too long there.
        bool hasOthers = own.IsMegamorphic, isCall = false;
        foreach (object seen in own.Cases)
        {
            isCall |= seen is not FieldAccess;
            (seen as FieldAccess)?.Shape.IsCompiledFor = true;
            object? shared = seen switch
            {
                FieldAccess access => access.Shape.Shared,
                LinkedFunction callee => SharedOf(chunk, callee),
                _ => seen is Extern { Intrinsic: not Intrinsic.None } ? seen : SiteProfile.SomeExtern,
            };
            hasOthers |= shared is null;
            if (shared is not null)
            {
                all.Note(shared);
            }
        }

        // A callee that could not be named may be next time, once its chunk has been loaded again.
        all.IsMegamorphic |= own.IsMegamorphic && (isCall || own.Cases.Count == 0);
        all.HasOthers = hasOthers || (all.HasOthers && !isCall);
    }

    private static SharedFunction? SharedOf(SharedChunk chunk, LinkedFunction callee) =>
        callee.Shared is { } shared && chunk.TryRefer(shared.Chunk) ? shared : null;
}
