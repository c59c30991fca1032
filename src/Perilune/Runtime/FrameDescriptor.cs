using Perilune.Bytecode;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>How a value travels in compiled code. Function entry, OSR entry and deoptimization all go by it.</summary>
internal enum SlotKind : byte
{
    /// <summary>A whole <see cref="Value"/>, unchanged.</summary>
    Unknown,
    Int64,
    Float64,

    /// <summary>0 or 1.</summary>
    Bool,

    /// <summary>Only the reference of a value that is no boolean or number.</summary>
    Reference,
}

internal static class SlotKinds
{
    public static SlotKind Of(Kinds kinds) => kinds switch
    {
        Kinds.Integer => SlotKind.Int64,
        Kinds.Float => SlotKind.Float64,
        Kinds.Boolean => SlotKind.Bool,
        _ => (kinds & Kinds.Scalar) == 0 ? SlotKind.Reference : SlotKind.Unknown,
    };

    /// <summary>The kinds worth guarding for, given those seen: as few as give a cheaper form, and no fewer than stay true.</summary>
    public static Kinds Speculate(Kinds seen)
    {
        Kinds present = seen & ~Kinds.Nil;
        bool isSingle = (present & (present - 1)) == 0;
        return present == Kinds.None ? Kinds.Any
            : seen == Kinds.Number || (isSingle && (present == seen || (present & Kinds.Scalar) == 0)) ? seen
            : (seen & Kinds.Scalar) == 0 ? Kinds.Any & ~Kinds.Scalar
            : Kinds.Any;
    }
}

internal enum ResultForm : byte
{
    /// <summary>Any number of results, in the window.</summary>
    Window,
    Nothing,

    /// <summary>One result, returned as the descriptor's <see cref="FrameDescriptor.Result"/> says.</summary>
    Single,
}

/// <summary>The signature of a typed call: the kinds of each parameter and of the result, and so their <see cref="SlotKind"/>s.</summary>
internal sealed record FrameDescriptor(Kinds[] Parameters, ResultForm Form, Kinds Result)
{
    private const int MaxParameters = 8;

    /// <summary>The descriptor that a function's feedback suggests; null if it takes only general calls.</summary>
    public static FrameDescriptor? Of(TieredFunction function, bool speculates)
    {
        if (function.IsVararg || function.ParameterCount > MaxParameters || function.ProfiledCalls == 0 || !speculates)
        {
            return null;
        }

        Kinds kinds = Kinds.None;
        int counts = 0;
        CollectResults(function, [], ref kinds, ref counts);
        ResultForm form = counts == Feedback.CountBit(0) ? ResultForm.Nothing
            : counts == Feedback.CountBit(1) ? ResultForm.Single
            : ResultForm.Window;
        return new(Array.ConvertAll(function.Feedback!.ParameterKinds, SlotKinds.Speculate), form,
            form == ResultForm.Single ? SlotKinds.Speculate(kinds) : Kinds.None);
    }

    public bool Matches(FrameDescriptor? other) =>
        other is not null && Form == other.Form && Result == other.Result && Parameters.AsSpan().SequenceEqual(other.Parameters);

    private static void CollectResults(TieredFunction function, HashSet<TieredFunction> visited, ref Kinds kinds, ref int counts)
    {
        if (!visited.Add(function) || function.Feedback is not { } feedback)
        {
            return;
        }

        kinds |= feedback.ResultKinds;
        counts |= visited.Count > 16 ? byte.MaxValue : feedback.ResultCounts;
        for (int pc = 0; feedback.HasTailCalled && counts != byte.MaxValue && pc < feedback.Sites.Length; pc++)
        {
            if (feedback.Sites[pc].Op == OpCode.TailCall && function.FindProfile(pc) is { } profile)
            {
                counts |= profile.IsMegamorphic || profile.HasOthers ? byte.MaxValue : 0;
                foreach (object callee in profile.Cases)
                {
                    if (callee is TieredFunction other)
                    {
                        CollectResults(other, visited, ref kinds, ref counts);
                    }
                }
            }
        }
    }
}

/// <summary>Where typed callers find a function. As an assumption: the function keeps this descriptor.</summary>
internal sealed class TypedEntry(FrameDescriptor descriptor) : Assumption
{
    public readonly FrameDescriptor Descriptor = descriptor;

    /// <summary>
    /// For private callers: the function's tier 2 code, or else <see cref="Bridge"/>. Set before any caller is installed.
    /// </summary>
    public Delegate? Target;

    /// <summary>Code with this signature that makes a general call.</summary>
    public Delegate? Bridge;
}
