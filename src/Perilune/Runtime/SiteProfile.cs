using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>The feedback of a site that does not fit in it.</summary>
internal sealed class SiteProfile
{
    public const int MaxCases = 8;

    /// <summary>
    /// The distinct cases seen: a field's <see cref="FieldAccess"/>es; a call's or a metamethod's <see cref="LinkedFunction"/>s and
    /// <see cref="Extern"/>s.
    /// </summary>
    public readonly List<object> Cases = new(2);

    /// <summary>There were too many cases, or one that cannot be named.</summary>
    public bool IsMegamorphic;

    /// <summary>Bit n: an open call or <c>...</c> gave n values; bit 7: seven or more.</summary>
    public byte Counts;

    /// <summary>The shape of the metatable that supplied a metamethod, and which operand had it.</summary>
    public Shape? MetatableShape;
    public int MetatableOperand;

    /// <summary>The function that a metamethod of the site was, if it was always the same one.</summary>
    public LinkedFunction? Metamethod;
    public bool MetamethodVaries;

    /// <summary>How often a guard here, or one that shared its exit, has failed without widening any feedback.</summary>
    public int Deopts;

    private int _changes;

    public int Digest => (_changes << 10) + (Counts << 2) + (IsMegamorphic ? 2 : 0) + (MetamethodVaries ? 1 : 0);

    public void Note(object seen)
    {
        if (IsMegamorphic)
        {
            return;
        }

        for (int i = Cases.Count - 1; i >= 0; i--)
        {
            if (Cases[i] == seen)
            {
                return;
            }

            if (Cases[i] is FieldAccess { Holds: false })
            {
                Cases.RemoveAt(i);
            }
        }

        IsMegamorphic = Cases.Count == MaxCases;
        if (!IsMegamorphic)
        {
            Cases.Add(seen);
            _changes++;
        }
    }

    public void NoteMetamethod(Table metatable, int operand, Value handler)
    {
        LinkedFunction? function = handler.Is(out Closure? closure) ? closure.Function : null;
        MetamethodVaries |= function is null || (Metamethod is not null && (Metamethod != function || MetatableOperand != operand));
        _changes += MetatableShape != metatable.Shape && _changes < MaxCases ? 1 : 0;
        (Metamethod, MetatableShape, MetatableOperand) = (function, metatable.Shape, operand);
    }
}
