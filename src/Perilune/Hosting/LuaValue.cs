using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Perilune.Hosting;
using Perilune.Values;

namespace Perilune;

/// <summary>Any Lua value. <c>default</c> is nil, and holding a number or a boolean allocates nothing.</summary>
/// <remarks>
/// Nil, booleans, numbers, strings and host functions can go to any state. Any other value belongs to the state that it came from.
/// </remarks>
public readonly struct LuaValue : IEquatable<LuaValue>
{
    // As in a Value, except that an object of a state is held through its LuaReference, and a host function as itself.
    private readonly object? _reference;
    private readonly long _bits;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private LuaValue(object? reference, long bits = 0) => (_reference, _bits) = (reference, bits);

    /// <summary>The value <c>nil</c>.</summary>
    public static LuaValue Nil => default;

    /// <summary>What the value is.</summary>
    public LuaValueKind Kind => KindOf(Raw);

    /// <summary>Whether the value is <c>nil</c>.</summary>
    public bool IsNil => _reference is null;

    private Value Raw => _reference switch
    {
        LuaReference reference => reference.Target,
        HostFunction function => function.Extern,
        _ => new Value { Reference = _reference, Bits = _bits },
    };

    /// <summary>Makes a boolean.</summary>
    public static implicit operator LuaValue(bool value) => new(Tags.Boolean, value ? 1 : 0);

    /// <summary>Makes an integer.</summary>
    public static implicit operator LuaValue(long value) => new(Tags.Integer, value);

    /// <summary>Makes an integer with the same 64 bits, as Lua's unsigned numbers have.</summary>
    public static implicit operator LuaValue(ulong value) => new(Tags.Integer, (long)value);

    // Without the next four, C# could not choose between long and ulong for a constant, a char, a smaller unsigned type or a decimal.

    /// <summary>Makes an integer.</summary>
    public static implicit operator LuaValue(int value) => new(Tags.Integer, value);

    /// <summary>Makes an integer.</summary>
    public static implicit operator LuaValue(uint value) => new(Tags.Integer, value);

    /// <summary>Makes an integer.</summary>
    public static implicit operator LuaValue(ushort value) => new(Tags.Integer, value);

    /// <summary>Makes an integer of a whole number, and the nearest float of any other.</summary>
    /// <exception cref="OverflowException">The number is whole, and outside the range of <see cref="long"/>.</exception>
    public static explicit operator LuaValue(decimal value) => decimal.IsInteger(value) ? (LuaValue)(long)value : (LuaValue)(double)value;

    /// <summary>Makes a float.</summary>
    public static implicit operator LuaValue(double value) => new(Tags.Float, BitConverter.DoubleToInt64Bits(value));

    /// <summary>Makes a string of the text's UTF-8 bytes; null is nil.</summary>
    public static implicit operator LuaValue(string? value) => new(value is null ? null : LuaString.From(value));

    /// <summary>Holds a table or a function; null is nil.</summary>
    public static implicit operator LuaValue(LuaReference? value) => new(value);

    /// <summary>Holds a host function; null is nil.</summary>
    public static implicit operator LuaValue(HostFunction? value) => new(value);

    /// <summary>Compares as <c>rawequal</c> does.</summary>
    public static bool operator ==(LuaValue left, LuaValue right) => Value.RawEquals(left.Raw, right.Raw);

    /// <summary>Compares as <c>rawequal</c> does.</summary>
    public static bool operator !=(LuaValue left, LuaValue right) => !(left == right);

    /// <summary>Makes a string of a copy of any bytes.</summary>
    public static LuaValue FromBytes(ReadOnlySpan<byte> bytes) => new(LuaString.From(bytes));

    /// <summary>Converts the value to a .NET type.</summary>
    /// <exception cref="InvalidCastException">The value is not a <typeparamref name="T"/>.</exception>
    public T As<T>() => TryAs(out T? result) ? result! : throw Reading.Mismatch<T>((_reference as LuaReference)?.Embedding, Raw);

    /// <summary>Converts the value to a .NET type, if it can be.</summary>
    public bool TryAs<T>([MaybeNullWhen(false)] out T result)
    {
        if (typeof(T) == typeof(LuaValue))
        {
            result = Unsafe.BitCast<LuaValue, T>(this);
            return true;
        }

        if (typeof(T) == typeof(LuaValue?))
        {
            result = IsNil ? default! : (T)(object)this;
            return true;
        }

        // The reference that is held serves, so the state is not used. As an object, a host object is what it wraps.
        if (_reference is (LuaReference or HostFunction) and T same && !(typeof(T) == typeof(object) && Raw.Reference is HostObject))
        {
            result = same;
            return true;
        }

        return Reading.TryRead(null, Raw, out result);
    }

    /// <summary>Compares as <c>rawequal</c> does, except that NaN equals itself.</summary>
    public bool Equals(LuaValue other) => this == other || Value.Identical(Raw, other.Raw);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => obj is LuaValue other && Equals(other);

    /// <inheritdoc/>
    public override int GetHashCode()
    {
        Value value = Raw;
        return Numbers.TryToInteger(value, out long integer) ? integer.GetHashCode()
            : (value.Kind & Kinds.Scalar) != 0 ? value.Bits.GetHashCode()
            : value.Reference?.GetHashCode() ?? 0;
    }

    /// <summary>The text of a string, a number, a boolean or nil; the name of the type for anything else. It calls no metamethod.</summary>
    public override string ToString() => Raw.ToString();

    internal static LuaValueKind KindOf(Value value) => value.Kind switch
    {
        Kinds.Nil => LuaValueKind.Nil,
        Kinds.Boolean => LuaValueKind.Boolean,
        Kinds.Integer => LuaValueKind.Integer,
        Kinds.Float => LuaValueKind.Float,
        Kinds.String => LuaValueKind.String,
        Kinds.Table => LuaValueKind.Table,
        Kinds.Closure or Kinds.Extern => LuaValueKind.Function,
        Kinds.Thread => LuaValueKind.Thread,
        _ => LuaValueKind.Userdata,
    };

    internal static LuaValue From(Embedding embedding, Value value) =>
        (value.Kind & (Kinds.Nil | Kinds.Scalar | Kinds.String)) != 0
            ? new(value.Reference, value.Bits)
            : new(embedding.Handles.For(value.As<LuaObject>()));

    internal static LuaValue[] From(Embedding embedding, ReadOnlySpan<Value> values)
    {
        LuaValue[] result = values.IsEmpty ? [] : new LuaValue[values.Length];
        for (int i = 0; i < result.Length; i++)
        {
            result[i] = From(embedding, values[i]);
        }

        return result;
    }

    internal bool CanEnter(Embedding embedding) => _reference is not LuaReference reference || reference.Embedding == embedding;

    /// <summary>The value, only to look up a key with.</summary>
    internal Value ToKey() => Raw;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void CopyTo(Embedding embedding, ref Value slot)
    {
        if (_reference == (object)Tags.Integer)
        {
            slot.SetInteger(_bits);
        }
        else if (_reference == (object)Tags.Float)
        {
            slot.SetFloat(BitConverter.Int64BitsToDouble(_bits));
        }
        else
        {
            slot = ToValue(embedding);
        }
    }

    /// <summary>
    /// A string is copied, because a state marks its strings and appends to them in place, and another may have this one.
    /// </summary>
    internal Value ToValue(Embedding embedding) =>
        _reference is LuaString text ? LuaString.From(text.Span)
        : CanEnter(embedding) ? Raw
        : throw new ArgumentException($"The {Raw.TypeName} belongs to another Lua state.");
}
