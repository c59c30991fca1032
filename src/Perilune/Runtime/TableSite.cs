using System.Runtime.CompilerServices;
using Perilune.Bytecode;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>A table constructor in one state. It learns from its first tables how many inline slots they need.</summary>
/// <param name="learned">What other states have made here.</param>
internal sealed class TableSite(ShapeTree shapes, TableTemplate template, SharedLayout? learned)
{
    private const int Samples = 8;

    private Shape? _shape;
    private WeakReference<Table>? _sample;
    private int _made;

    /// <summary>
    /// The shape of a new table, with a slot for each keyed value in order. Null if the constructor has not run, or the state has no
    /// such shape to give.
    /// </summary>
    public Shape? Shape => _shape;

    /// <summary>Builds a table from a template's values, key by key, where nothing is known of its shape.</summary>
    public static Table Create(ShapeTree shapes, TableTemplate template, ReadOnlySpan<Value> values) =>
        template.Data?.Build(shapes) ?? Fill(InlineTables.Create(shapes.Root(template.ExpectedFields)), template, values, hasSlots: false);

    /// <summary>Builds a table from the template's values.</summary>
    public Table Create(ReadOnlySpan<Value> values) =>
        _made < Samples || _shape is null ? CreateAndLearn(values) : Fill(Table.Create(_shape), template, values, hasSlots: true);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Table Fill(Table table, TableTemplate template, ReadOnlySpan<Value> values, bool hasSlots)
    {
        LuaString?[] keys = template.Keys;
        int slot = 0, items = 0;
        for (int i = 0; i < values.Length; i++)
        {
            if (keys[i] is null)
            {
                if (items == 0)
                {
                    table.ReserveList(template.ListLength, LeastPackable(keys, values));
                }

                table.Set(++items, values[i]);
            }
            else if (hasSlots)
            {
                table.Slot(slot++) = values[i];
            }
            else
            {
                table.Set(keys[i]!, values[i]);
            }
        }

        return table;
    }

    private static Value LeastPackable(LuaString?[] keys, ReadOnlySpan<Value> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (keys[i] is null && !ValueWord.TryPack(values[i], out _))
            {
                return values[i];
            }
        }

        return default;
    }

    private Table CreateAndLearn(ReadOnlySpan<Value> values)
    {
        if (template.Data is { } data)
        {
            return data.Build(shapes);
        }

        if (_made == 0)
        {
            _shape = learned is null ? ShapeFor(template.ExpectedFields) : shapes.ShapeOf(learned);
        }
        else if (_shape is not null && _sample!.TryGetTarget(out Table? last) && last.Shape is { Owner: null, Spills: false } grown
            && InlineTables.CapacityFor(grown.Count) > _shape.InlineCapacity)
        {
            // Each change of capacity starts another family of shapes for sites to tell apart, so leave some room. A table that was
            // used so much before the next was made, such as a parser's state, is not worth compiling all its users again for.
            _shape = grown.IsCompiledFor ? _shape : ShapeFor(grown.Count + 2) ?? _shape;
        }

        Table table = _shape is null ? Create(shapes, template, values) : Fill(Table.Create(_shape), template, values, hasSlots: true);
        if (_made < Samples && ++_made < Samples)
        {
            (_sample ??= new WeakReference<Table>(table)).SetTarget(table);
        }
        else
        {
            _sample = null;
        }

        return table;
    }

    private Shape? ShapeFor(int expectedFields)
    {
        Shape? shape = shapes.Root(expectedFields);
        foreach (LuaString? key in template.Keys)
        {
            shape = key is null ? shape : shape?.With(key, isComputed: false);
        }

        return shape is { Spills: false } ? shape : null;
    }
}
