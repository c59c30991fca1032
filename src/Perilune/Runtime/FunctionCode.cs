using Perilune.Bytecode;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>What is known of a function's compiled code. Its state's thread uses it, or the holder of the shared gate.</summary>
/// <param name="isShared">Shared code gives up on sites one by one, but never on all: that would be for every state.</param>
internal sealed class FunctionCode(bool isShared)
{
    /// <summary>After so many recompilations, instructions that have never run are compiled too.</summary>
    private const int RecompilationsToCoverAll = 3;

    /// <summary>After so many, the code speculates on nothing, and so cannot fail again.</summary>
    private const int RecompilationsToGiveUp = 16;

    private const int MaxContinuations = 48;

    /// <summary>The tier that new code is compiled for.</summary>
    public int Tier { get; set; }

    public CompiledCode? Entry { get; set; }

    /// <summary>The tier of the entry that is being compiled, or 0.</summary>
    public int PendingTier { get; set; }

    /// <summary>By pc.</summary>
    public Continuation?[]? Continuations { get; private set; }

    public int ContinuationCount { get; private set; }

    public TypedEntry? Typed { get; private set; }

    /// <summary>The assumption that the function may run as compiled code, inlined or not.</summary>
    public Assumption MayCompile { get; } = new();

    /// <summary>The size of its latest graph.</summary>
    public int Nodes { get; set; }

    /// <summary>The function's work when it was last sent to the compiler.</summary>
    public long WorkAtRequest { get; set; }

    /// <summary>The function's work before which it is not sent again.</summary>
    public long NextRequest { get; set; }

    /// <summary>For a linked function: whether it compiles for itself, though its chunk has shared code.</summary>
    public bool IsOnItsOwn { get; set; }

    /// <summary>For a linked function: the shared code that has failed here since it last gave up on some, and how often.</summary>
    public List<CompiledCode> FailedShared => field ??= [];

    public int SharedFailures { get; set; }

    /// <summary>For a linked function: the latest generation that it has given up on.</summary>
    public int RejectedGeneration { get; set; } = -1;

    public int Recompilations { get; set; }

    /// <summary>The guards of each exit that has failed since the last compilation.</summary>
    public List<List<GuardSite>> FailedGuards { get; } = [];

    public bool CoversAll => Recompilations >= RecompilationsToCoverAll;

    public bool Speculates => isShared || Recompilations < RecompilationsToGiveUp;

    public void SetPending(CompiledCode compiled, bool isPending)
    {
        if (compiled.Osr is null)
        {
            PendingTier = isPending ? compiled.Tier : 0;
        }
        else
        {
            Continuations![compiled.Osr.Pc]!.IsPending = isPending;
        }
    }

    /// <summary>Counts failures at an exit. Once it has had more than can be chance, the next compilation reconsiders its guards.</summary>
    public void NoteFailures(DeoptInfo exit, int count, int tolerated)
    {
        if (exit.Failures <= tolerated && (exit.Failures += count) > tolerated)
        {
            FailedGuards.Add(exit.Guards);
        }
    }

    /// <summary>The record of a place where frames go on; null if the function may have no more.</summary>
    public Continuation? ContinuationAt(Prototype prototype, int pc)
    {
        if (!MayCompile.Holds)
        {
            return null;
        }

        ref Continuation? continuation = ref (Continuations ??= new Continuation[prototype.Code.Length])[pc];
        if (continuation is null && ContinuationCount < MaxContinuations + (prototype.Code.Length / 16))
        {
            ContinuationCount++;
            continuation = new Continuation(new OsrEntryPoint(prototype, pc));
        }

        return continuation;
    }

    /// <summary>
    /// A failed guard normally widens the feedback, as the interpreter runs its instruction. Where nothing widened, the same code would
    /// fail again. Those sites first get exits of their own, which shows which one is at fault, and then stop speculating.
    /// </summary>
    public void Reconsider()
    {
        foreach (List<GuardSite> guards in FailedGuards)
        {
            if (guards.TrueForAll(static guard => guard.Function.Feedback?.DigestAt(guard.Pc) == guard.Digest))
            {
                foreach (GuardSite guard in guards)
                {
                    SiteProfile profile = guard.Function.Feedback!.ProfileAt(guard.Pc);
                    profile.Deopts = Math.Max(profile.Deopts, guard.Deopts + 1);
                }
            }
        }

        FailedGuards.Clear();
    }

    /// <summary>
    /// The typed entry. With <paramref name="refresh"/>, one that the feedback has outgrown is replaced, and its callers with it.
    /// </summary>
    public TypedEntry? TypedEntryOf(TieredFunction function, bool refresh)
    {
        if (Typed is null || refresh)
        {
            FrameDescriptor? descriptor = FrameDescriptor.Of(function, Speculates);
            if (Typed?.Descriptor.Matches(descriptor) != true)
            {
                Typed?.Break();
                Typed = descriptor is null ? null : new TypedEntry(descriptor);
            }
        }

        return Typed;
    }
}

/// <summary>The code for one <see cref="OsrEntryPoint"/>.</summary>
internal sealed class Continuation(OsrEntryPoint point)
{
    public OsrEntryPoint Point { get; } = point;

    public CompiledCode? Code { get; set; }

    public bool IsPending { get; set; }

    /// <summary>How often a frame went on here without tier 2 code.</summary>
    public int Misses { get; set; }
}
