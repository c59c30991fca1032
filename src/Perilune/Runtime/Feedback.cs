using System.Runtime.CompilerServices;
using Perilune.Bytecode;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>What the interpreter has seen of a function: in one load, or merged from all by <see cref="FeedbackMerge"/>.</summary>
internal sealed class Feedback(Prototype prototype)
{
    public readonly Site[] Sites = Site.ListFor(prototype);

    /// <summary>The kinds that each parameter has had.</summary>
    public readonly Kinds[] ParameterKinds = new Kinds[prototype.ParameterCount];

    /// <summary>The kinds of the first result, and as in <see cref="SiteProfile.Counts"/> how many there were.</summary>
    public Kinds ResultKinds;

    public byte ResultCounts;

    /// <summary>Whether it has also returned through a tail call, whose results tier 0 does not see.</summary>
    public bool HasTailCalled;

    /// <summary>As in <see cref="SiteProfile.Counts"/>, how many extra arguments there were.</summary>
    public byte VarargCounts;

    /// <summary>The calls seen, against which a call site's count is a frequency.</summary>
    public int Calls;

    /// <summary>The iterations seen, apart from those that its loops' counters still hold.</summary>
    public long Iterations;

    private SiteProfile?[]? _profiles;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte CountBit(int count) => (byte)(1 << Math.Min(count, 7));

    public SiteProfile ProfileAt(int pc) => (_profiles ??= new SiteProfile[Sites.Length])[pc] ??= new SiteProfile();

    public SiteProfile? FindProfile(int pc) => _profiles?[pc];

    public void NoteCall(ref Value firstParameter)
    {
        Calls++;
        Kinds[] kinds = ParameterKinds;
        for (int i = 0; i < kinds.Length; i++)
        {
            kinds[i] |= Unsafe.Add(ref firstParameter, i).Kind;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void NoteResults(in Value first, int count)
    {
        ResultKinds |= count > 0 ? first.Kind : Kinds.None;
        ResultCounts |= CountBit(count);
    }

    /// <summary>A number that changes when a site's feedback widens.</summary>
    public int DigestAt(int pc)
    {
        ref Site site = ref Sites[pc];
        uint paths = site.Op == OpCode.IteratorCall ? Sites[pc + 1].Seen : 0;
        return Hashing.Words(((ulong)site.Seen << 32) | paths, VarargCounts, site.HasRun ? 1 : 0) + (FindProfile(pc)?.Digest ?? 0);
    }
}
