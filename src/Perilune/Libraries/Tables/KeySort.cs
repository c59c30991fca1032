using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

internal enum KeySortResult : byte
{
    Sorted,
    Interrupted,

    /// <summary>Some element is of another kind. The table is as it was.</summary>
    Unsuitable,
}

/// <summary>Sorts all integers, all floats or all strings. No script can tell equal ones apart, so any algorithm will do.</summary>
/// <remarks>It is a merge sort of a copy: that has no bad input, needs no branch on a comparison, and can stop after any element.</remarks>
internal abstract class KeySort : ExternState
{
    private interface IKey<TKey>
        where TKey : struct, IKey<TKey>
    {
        Value Value { get; }

        static abstract bool TryMake(Value value, out TKey key);

        bool IsBefore(TKey other);
    }

    /// <summary>
    /// The sort that suits the first element, if there is one, all the elements are in the array part, and two copies fit in
    /// memory.
    /// </summary>
    public static KeySort? For(Table table, int length) => !MayCopy(table, length) ? null : table.Get(1).Kind switch
    {
        Kinds.Integer => new Merge<IntegerKey>(length),
        Kinds.Float => new Merge<FloatKey>(length),
        Kinds.String => new Merge<StringKey>(length),
        _ => null,
    };

    public abstract KeySortResult Run(JitContext context, Table table);

    private static bool MayCopy(Table table, int length) =>
        length <= table.ArraySize && table.Shape.Tree.Heap.Quota?.Affords(32L * length) != false;

    private readonly struct IntegerKey(long number) : IKey<IntegerKey>
    {
        private readonly long _number = number;

        public Value Value => _number;

        public static bool TryMake(Value value, out IntegerKey key)
        {
            key = new IntegerKey(value.Integer);
            return value.IsInteger;
        }

        public bool IsBefore(IntegerKey other) => _number < other._number;
    }

    private readonly struct FloatKey(double number) : IKey<FloatKey>
    {
        private readonly double _number = number;

        public Value Value => _number;

        /// <summary>NaN has no order, and a negative zero can be told from the zero that it equals.</summary>
        public static bool TryMake(Value value, out FloatKey key)
        {
            key = new FloatKey(value.Float);
            return value.IsFloat && !double.IsNaN(value.Float) && value.Bits != long.MinValue;
        }

        public bool IsBefore(FloatKey other) => _number < other._number;
    }

    /// <summary>A string with its first eight bytes, which settle most comparisons without touching it.</summary>
    private readonly struct StringKey(LuaString text) : IKey<StringKey>
    {
        private readonly LuaString _text = text;
        private readonly ulong _prefix = BitConverter.IsLittleEndian ? BinaryPrimitives.ReverseEndianness(text.Head.Low) : text.Head.Low;

        public Value Value => _text;

        public static bool TryMake(Value value, out StringKey key)
        {
            key = value.IsString ? new StringKey(value.String) : default;
            return value.IsString;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool IsBefore(StringKey other) =>
            _prefix != other._prefix ? _prefix < other._prefix : LuaString.Compare(_text, other._text) < 0;
    }

    private sealed class Merge<TKey>(int length) : KeySort
        where TKey : struct, IKey<TKey>
    {
        private const int FirstRunLength = 8;

        private TKey[] _keys = new TKey[length];
        private TKey[]? _merged;
        private int _loaded, _stored;

        /// <summary>
        /// The length of the sorted runs in this pass, the start of the pair being merged, and how much of each run is taken.
        /// </summary>
        private int _runLength = FirstRunLength, _start, _leftTaken, _rightTaken;

        public override void Trace(ITracer tracer)
        {
            tracer.Charge(2L * length * Unsafe.SizeOf<TKey>());
            foreach (TKey key in _keys.AsSpan(0, _loaded))
            {
                tracer.Reach(key.Value);
            }
        }

        public override KeySortResult Run(JitContext context, Table table)
        {
            while (_loaded < length)
            {
                if (!Load(table))
                {
                    return KeySortResult.Unsuitable;
                }

                if (context.Interrupted)
                {
                    return KeySortResult.Interrupted;
                }
            }

            for (; _runLength < length; _runLength *= 2)
            {
                _merged ??= new TKey[length];
                while (_start < length)
                {
                    if (!MergePair(context, _keys, _merged))
                    {
                        return KeySortResult.Interrupted;
                    }
                }

                (_keys, _merged, _start) = (_merged, _keys, 0);
            }

            while (_stored < length)
            {
                table.Set(_stored + 1, _keys[_stored].Value);
                _stored++;
                if (context.Interrupted)
                {
                    return KeySortResult.Interrupted;
                }
            }

            return KeySortResult.Sorted;
        }

        /// <summary>Inserts the next element into the last run.</summary>
        private bool Load(Table table)
        {
            TKey[] keys = _keys;
            int place = _loaded;
            if (!TKey.TryMake(table.Get(place + 1), out TKey key))
            {
                return false;
            }

            for (; place % FirstRunLength != 0 && key.IsBefore(keys[place - 1]); place--)
            {
                keys[place] = keys[place - 1];
            }

            keys[place] = key;
            _loaded++;
            return true;
        }

        private bool MergePair(JitContext context, TKey[] keys, TKey[] merged)
        {
            int middle = _start + Math.Min(_runLength, length - _start), end = middle + Math.Min(_runLength, length - middle);
            int left = _start + _leftTaken, right = middle + _rightTaken, next = left + _rightTaken;
            while (left < middle && right < end)
            {
                int fromRight = keys[right].IsBefore(keys[left]) ? 1 : 0;
                merged[next++] = keys[left + ((right - left) & -fromRight)];
                left += 1 - fromRight;
                right += fromRight;
                if (context.Interrupted)
                {
                    (_leftTaken, _rightTaken) = (left - _start, right - middle);
                    return false;
                }
            }

            (left < middle ? keys.AsSpan(left..middle) : keys.AsSpan(right..end)).CopyTo(merged.AsSpan(next));
            (_start, _leftTaken, _rightTaken) = (end, 0, 0);
            return true;
        }
    }
}
