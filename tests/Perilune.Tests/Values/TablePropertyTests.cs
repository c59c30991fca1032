using CsCheck;
using Perilune.Tests.Support;
using Perilune.Values;

namespace Perilune.Tests.Values;

/// <summary>A table behaves as a dictionary does, whichever of its parts the keys pass through.</summary>
public class TablePropertyTests
{
    private static readonly Value[] Objects = [.. Enumerable.Range(0, 8).Select(_ => (Value)Table.Create(new ShapeTree()))];

    private static readonly Gen<Value> Keys = Gen.Frequency(
        (6, Gen.Long[-2, 70].Select(key => (Value)key)),
        (1, Gen.Long[0, 140].Select(key => (Value)(key / 2.0))),
        (2, Gen.Int[0, 200].Select(key => (Value)LuaString.Literal($"field{key}"))),
        (2, Gen.Int[0, 200].Select(key => (Value)LuaString.From(key < 100 ? $"field{key}" : $"a key that is too long to be inline {key}"))),
        (1, Gen.OneOfConst(Objects)),
        (1, Generators.Scalars.Where(key => !key.IsNil && !(key.IsFloat && double.IsNaN(key.Float)))));

    private static readonly Gen<Value> Items = Gen.Frequency(
        (4, Gen.Long[0, 9].Select(item => (Value)item)), (3, Gen.Const(Value.Nil)), (2, Generators.Scalars), (1, Gen.OneOfConst(Objects)));

    private enum Change
    {
        Set,
        SetField,
        Fill,
        Append,
        Pop,
        Insert,
        Remove,
        ClearWhileTraversing,
        MakeUnique,
    }

    [Fact]
    public void A_table_agrees_with_its_model_after_every_change() =>
        Gen.Select(Gen.Frequency((1, Gen.Const(Change.Set)), (1, Gen.Enum<Change>())), Keys, Items, Gen.Int[0, 80]).Array[0,
            120].Holds(200, changes =>
        {
            var pair = new Pair();
            foreach ((Change change, Value key, Value item, int number) in changes)
            {
                pair.Apply(change, key, item, number);
                pair.AssertAgreement(key);
            }
        });

    private sealed class Pair
    {
        private readonly Table _table = Table.Create(new ShapeTree());
        private readonly Dictionary<object, Value> _model = [];

        public void Apply(Change change, Value key, Value item, int number)
        {
            long length = _table.Length(), position = 1 + (number % (length + 1));
            switch (change)
            {
                case Change.SetField when key.IsString:
                    _table.Set(key.String, item);
                    Put(key, item);
                    break;
                case Change.Fill:
                    for (long i = 0; i < number; i++)
                    {
                        Apply(Change.Set,
                            key.IsString ? LuaString.Literal($"field{i}") : number % 2 == 0 ? (Value)(i + 1) : number - i, item, 0);
                    }

                    break;
                case Change.Append when length < long.MaxValue:
                    Sequences.Append(_table, item);
                    Put(length + 1, item);
                    break;
                case Change.Pop:
                    Generators.AssertSame(At(length), Sequences.Pop(_table));
                    Put(length, Value.Nil);
                    break;
                case Change.Insert when length < 1000:
                    Sequences.Insert(_table, position, item);
                    for (long i = length + 1; i >= position; i--)
                    {
                        Put(i, i == position ? item : At(i - 1));
                    }

                    break;
                case Change.Remove when length < 1000:
                    Generators.AssertSame(At(position), Sequences.Remove(_table, position));
                    for (long i = position; i <= length; i++)
                    {
                        Put(i, i == length ? Value.Nil : At(i + 1));
                    }

                    break;
                case Change.ClearWhileTraversing:
                    ClearEvery(1 + (number % 4));
                    break;
                case Change.MakeUnique:
                    _table.MakeUnique();
                    break;
                default:
                    _table.Set(key, item);
                    Put(key, item);
                    break;
            }
        }

        public void AssertAgreement(Value probe)
        {
            Generators.AssertSame(At(probe), _table.Get(probe));
            HashSet<object> seen = [];
            for (long cursor = 0; _table.Next(ref cursor, out Value key, out Value item);)
            {
                Assert.True(seen.Add(Identity(key)) && !item.IsNil && key.IsInteger == Identity(key) is long);
                Generators.AssertSame(At(key), item);
                Generators.AssertSame(item, _table.Get(key));
            }

            long border = _table.Length();
            Assert.Equal(_model.Count, seen.Count);
            Assert.True((border == 0 || !At(border).IsNil) && (border == long.MaxValue || At(border + 1).IsNil), $"{border} is no border.");
        }

        private static object Identity(Value key) => key.Kind switch
        {
            Kinds.Integer => key.Integer,
            Kinds.Float when double.IsInteger(key.Float) && key.Float is >= -9223372036854775808.0 and < 9223372036854775808.0 =>
                (long)key.Float,
            Kinds.Float => key.Float,
            Kinds.Boolean => key.IsTruthy,
            Kinds.String => key.String.ToString(),
            _ => key.Reference,
        };

        /// <summary>As a script does it with <c>next</c>, which finds its place again from the key that was just removed.</summary>
        private void ClearEvery(int period)
        {
            int expected = _model.Count, visited = 0;
            for (long cursor = 0; _table.Next(ref cursor, out Value key, out _); cursor = _table.CursorAfter(key))
            {
                if (++visited % period == 0)
                {
                    Apply(Change.Set, key, Value.Nil, 0);
                }
            }

            Assert.Equal(expected, visited);
        }

        private Value At(Value key) => _model.GetValueOrDefault(Identity(key));

        private void Put(Value key, Value item)
        {
            _model.Remove(Identity(key));
            if (!item.IsNil)
            {
                _model[Identity(key)] = item;
            }
        }
    }
}
