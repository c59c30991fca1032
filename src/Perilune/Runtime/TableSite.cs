using System.Runtime.CompilerServices;
using Perilune.Bytecode;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>A table constructor in one state. It learns from its first tables how many inline slots they need.</summary>
internal sealed class TableSite(ShapeTree shapes, TableTemplate template)
{
    private const int Samples = 8;

    public readonly TableTemplate Template = template;

    private Shape? _shape;
    private WeakReference<Table>? _sample;
    private int _made;

    /// <summary>
    /// The shape of a new table, with a slot for each keyed value in order. Null if the constructor has not run, or the state has no
    /// such shape to give.
    /// </summary>
    public Shape? Shape => _shape;

    public bool HasRun => _made > 0;

    /// <summary>Builds a table from the template's values.</summary>
    public Table Create(ReadOnlySpan<Value> values)
    {
        if (_made < Samples || _shape is null)
        {
            return CreateAndLearn(values);
        }

        Table table = InlineTables.Create(_shape);
        Fill(table, values);
        return table;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Fill(Table table, ReadOnlySpan<Value> values)
    {
        LuaString?[] keys = Template.Keys;
        if (table.Shape.Count > table.InlineCapacity)
        {
            table.EnsureOverflow(table.Shape.Count - table.InlineCapacity);
        }

        int slot = 0, items = 0;
        for (int i = 0; i < values.Length; i++)
        {
            if (keys[i] is null)
            {
                if (items == 0)
                {
                    table.ReserveList(Template.ListLength, LeastPackable(values));
                }

                table.Set(++items, values[i]);
            }
            else if (_shape is not null)
            {
                table.Slot(slot++) = values[i];
            }
            else
            {
                table.Set(keys[i]!, values[i]);
            }
        }
    }

    private Value LeastPackable(ReadOnlySpan<Value> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (Template.Keys[i] is null && !ValueWord.TryPack(values[i], out _))
            {
                return values[i];
            }
        }

        return default;
    }

    private Table CreateAndLearn(ReadOnlySpan<Value> values)
    {
        if (_made == 0)
        {
            _shape = ShapeFor(Template.ExpectedFields);
        }
        else if (_shape is not null && _sample!.TryGetTarget(out Table? last) && last.Shape is { Owner: null, Spills: false } grown
            && InlineTables.CapacityFor(grown.Count) > _shape.InlineCapacity)
        {
            // Each change of capacity starts another family of shapes for sites to tell apart, so leave some room. A table that was
            // used so much before the next was made, such as a parser's state, is not worth compiling all its users again for.
            _shape = grown.IsCompiledFor ? _shape : ShapeFor(grown.Count + 2) ?? _shape;
        }

        Table table = InlineTables.Create(_shape ?? shapes.Empty);
        Fill(table, values);
        if (_made < Samples)
        {
            _sample = ++_made < Samples ? new WeakReference<Table>(table) : null;
        }

        return table;
    }

    private Shape? ShapeFor(int expectedFields)
    {
        Shape? shape = shapes.Root(expectedFields);
        foreach (LuaString? key in Template.Keys)
        {
            shape = key is null ? shape : shape?.With(key, isComputed: false);
        }

        return shape is { Spills: false } ? shape : null;
    }
}
