using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>The feedback of a site that does not fit in it.</summary>
internal sealed class SiteProfile
{
    public const int MaxCases = 8;

    /// <summary>In shared feedback, the case for any extern that belongs to a host or that the JIT does not know.</summary>
    public static readonly Extern SomeExtern = new(static _ => throw new InternalErrorException("a stand-in for externs was called"));

    /// <summary>
    /// The distinct cases seen. For a call they are <see cref="TieredFunction"/>s and <see cref="Extern"/>s. For a field they are
    /// <see cref="FieldAccess"/>es, or in shared feedback <see cref="SharedLayout"/>s.
    /// </summary>
    public readonly List<object> Cases = new(2);

    /// <summary>In shared feedback: some cases have no name that all states know.</summary>
    public bool HasOthers;

    /// <summary>In shared feedback: the layout that a constructor's tables start with.</summary>
    public SharedLayout? NewTables;

    /// <summary>There were too many cases, or one that cannot be named.</summary>
    public bool IsMegamorphic;

    /// <summary>Bit n: an open call or <c>...</c> gave n values; bit 7: seven or more.</summary>
    public byte Counts;

    /// <summary>The shape of the metatable that supplied a metamethod, and which operand had it.</summary>
    public Shape? MetatableShape;
    public int MetatableOperand;

    /// <summary>The function that a metamethod of the site was, if it was always the same one.</summary>
    public TieredFunction? Metamethod;

    public bool MetamethodVaries;

    /// <summary>Whether a table's metatable has been asked for a metamethod here.</summary>
    public bool HasMetamethod;

    /// <summary>How often a guard here, or one that shared its exit, has failed without widening any feedback.</summary>
    public int Deopts;

    private int _changes;

    public int Digest =>
        (_changes << 10) + (Counts << 2) + (HasOthers ? 1 << 20 : 0) + (IsMegamorphic ? 2 : 0) + (MetamethodVaries ? 1 : 0);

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
        NoteMetamethod(handler.Is(out Closure? closure) ? closure.Function : null, operand);
        _changes += MetatableShape != metatable.Shape && _changes < MaxCases ? 1 : 0;
        (MetatableShape, HasMetamethod) = (metatable.Shape, true);
    }

    public void NoteMetamethod(TieredFunction? function, int operand)
    {
        MetamethodVaries |= function is null || (Metamethod is not null && (Metamethod != function || MetatableOperand != operand));
        (Metamethod, MetatableOperand) = (function, operand);
    }
}
