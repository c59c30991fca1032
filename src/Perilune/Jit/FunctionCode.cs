using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>What is known of a function's compiled code. Only its state's thread uses it.</summary>
internal sealed class FunctionCode
{
    /// <summary>After so many recompilations, instructions that have never run are compiled too.</summary>
    private const int RecompilationsToCoverAll = 3;

    /// <summary>After so many, the code speculates on nothing, and so cannot fail again.</summary>
    private const int RecompilationsToGiveUp = 16;

    /// <summary>The tier that new code is compiled for.</summary>
    public int Tier { get; set; }

    public CompiledCode? Entry { get; set; }

    /// <summary>The tier of the entry that is being compiled, or 0.</summary>
    public int PendingTier { get; set; }

    /// <summary>By pc.</summary>
    public Continuation?[]? Continuations { get; set; }

    public int ContinuationCount { get; set; }

    public TypedEntry? Typed { get; private set; }

    /// <summary>The assumption that the function may run as compiled code, inlined or not.</summary>
    public Assumption MayCompile { get; } = new();

    /// <summary>The size of its latest graph.</summary>
    public int Nodes { get; set; }

    /// <summary>About how many calls' worth it has run since it was last sent to the compiler.</summary>
    public long Work { get; set; }

    public int Recompilations { get; set; }

    /// <summary>The guards of each exit that has failed since the last compilation.</summary>
    public List<List<GuardSite>> FailedGuards { get; } = [];

    public bool CoversAll => Recompilations >= RecompilationsToCoverAll;

    public bool Speculates => Recompilations < RecompilationsToGiveUp;

    public static FunctionCode Of(LinkedFunction function) => (FunctionCode)(function.Tiering ??= new FunctionCode());

    /// <summary>
    /// A failed guard normally widens the feedback, as the interpreter runs its instruction. Where nothing widened, the same code would
    /// fail again. Those sites first get exits of their own, which shows which one is at fault, and then stop speculating.
    /// </summary>
    public void Reconsider()
    {
        foreach (List<GuardSite> guards in FailedGuards)
        {
            if (guards.TrueForAll(static guard => guard.Function.FeedbackDigest(guard.Pc) == guard.Digest))
            {
                guards.ForEach(static guard => guard.Function.ProfileAt(guard.Pc).Deopts = Math.Max(
                    guard.Function.ProfileAt(guard.Pc).Deopts, guard.Deopts + 1));
            }
        }

        FailedGuards.Clear();
    }

    /// <summary>
    /// The typed entry. With <paramref name="refresh"/>, one that the feedback has outgrown is replaced, and its callers with it.
    /// </summary>
    public TypedEntry? TypedEntryOf(LinkedFunction function, bool refresh)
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
