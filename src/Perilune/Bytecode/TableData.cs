using System.Buffers.Binary;
using Perilune.Values;

namespace Perilune.Bytecode;

/// <summary>One step of a <see cref="TableData"/>.</summary>
internal enum DataStep : byte
{
    Nil,
    False,
    True,

    /// <summary>Followed by its bits, sign first, seven to a byte.</summary>
    Integer,

    /// <summary>Followed by its eight bytes.</summary>
    Float,

    /// <summary>The next of <see cref="TableData.Strings"/>.</summary>
    String,

    /// <summary>A table with the next two of <see cref="TableData.Sizes"/>, and the fields up to its <see cref="End"/>.</summary>
    Table,

    /// <summary>A field that is no list item: a key and a value follow.</summary>
    Keyed,
    End,
}

/// <summary>A large constructor of nothing but constants and other such constructors, in a form that takes no instructions.</summary>
/// <param name="Sizes">For each table in order: its list items, and its string keys.</param>
/// <param name="Values">How many values it has in all.</param>
internal sealed record TableData(byte[] Steps, int[] Sizes, LuaString[] Strings, int Values)
{
    /// <summary>An estimate of the bytes that it takes, without the text of its strings.</summary>
    public long Size => Steps.Length + (4L * Sizes.Length) + (8L * Strings.Length);

    public Table Build(ShapeTree shapes)
    {
        shapes.Heap.Quota?.Demand((40L * Sizes.Length) + (8L * Values), 0);
        return new Builder(this, shapes).ReadValue().Table;
    }

    private sealed class Builder(TableData data, ShapeTree shapes)
    {
        private const int ValuesBetweenLooks = 1 << 16;

        private readonly byte[] _steps = data.Steps;
        private int _step;
        private int _size;
        private int _string;
        private int _values;

        public Value ReadValue() => (DataStep)_steps[_step++] switch
        {
            DataStep.Nil => Value.Nil,
            DataStep.False => (Value)false,
            DataStep.True => (Value)true,
            DataStep.Integer => (Value)ReadInteger(),
            DataStep.Float => (Value)BinaryPrimitives.ReadDoubleLittleEndian(_steps.AsSpan((_step += sizeof(double)) - sizeof(double))),
            DataStep.String => (Value)data.Strings[_string++],
            DataStep.Table => (Value)ReadTable(),
            var step => throw Unhandled.Case(step),
        };

        private long ReadInteger()
        {
            ulong bits = 0;
            for (int shift = 0; ; shift += 7)
            {
                byte next = _steps[_step++];
                bits |= (ulong)(next & 0x7F) << shift;
                if (next < 0x80)
                {
                    return (long)(bits >> 1) ^ -(long)(bits & 1);
                }
            }
        }

        private Table ReadTable()
        {
            int length = data.Sizes[_size++], items = 0;
            var table = Table.Create(shapes, data.Sizes[_size++]);
            while ((DataStep)_steps[_step] != DataStep.End)
            {
                if (++_values % ValuesBetweenLooks == 0)
                {
                    Quota.DemandTime();
                }

                if ((DataStep)_steps[_step] == DataStep.Keyed)
                {
                    _step++;
                    SetKeyed(table, ReadValue(), ReadValue());
                    continue;
                }

                Value item = ReadValue();
                if (items == 0)
                {
                    table.ReserveList(length, item);
                }

                table.Set(++items, item);
            }

            _step++;
            return table;
        }

        private static void SetKeyed(Table table, Value key, Value value)
        {
            if (key.IsString)
            {
                table.Set(key.String, value);
            }
            else
            {
                table.Set(key, value);
            }
        }
    }
}
