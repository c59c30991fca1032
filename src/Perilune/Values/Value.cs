using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Values;

/// <summary>A Lua value in 16 bytes. <c>default</c> is nil.</summary>
/// <remarks>The unchecked casts are safe because <see cref="Reference"/> is only ever null, a tag or a <see cref="LuaObject"/>.</remarks>
internal struct Value
{
    /// <summary>Null for nil, one of <see cref="Tags"/>, or a <see cref="LuaObject"/>.</summary>
    public object? Reference;

    /// <summary>The payload of a boolean (0 or 1) or a number. For other kinds it is garbage, so storing those writes one word.</summary>
    public long Bits;

    [MethodImpl(AggressiveInlining)]
    private Value(object? reference, long bits)
    {
        Reference = reference;
        Bits = bits;
    }

    public static Value Nil => default;

    public readonly Kinds Kind { [MethodImpl(AggressiveInlining)] get => Reference is null ? Kinds.Nil : Tags.HeaderOf(Reference).Kind; }

    public readonly bool IsNil { [MethodImpl(AggressiveInlining)] get => Reference is null; }

    public readonly bool IsBoolean { [MethodImpl(AggressiveInlining)] get => Reference == (object)Tags.Boolean; }

    public readonly bool IsInteger { [MethodImpl(AggressiveInlining)] get => Reference == (object)Tags.Integer; }

    public readonly bool IsFloat { [MethodImpl(AggressiveInlining)] get => Reference == (object)Tags.Float; }

    public readonly bool IsNumber { [MethodImpl(AggressiveInlining)] get => IsInteger || IsFloat; }

    public readonly bool IsString
    {
        [MethodImpl(AggressiveInlining)]
        get => Reference is not null && Tags.HeaderOf(Reference).Kind == Kinds.String;
    }

    public readonly bool IsTable
    {
        [MethodImpl(AggressiveInlining)]
        get => Reference is not null && Tags.HeaderOf(Reference).Kind == Kinds.Table;
    }

    public readonly bool IsFunction { [MethodImpl(AggressiveInlining)] get => (Kind & Kinds.Function) != 0; }

    public readonly bool IsTruthy { [MethodImpl(AggressiveInlining)] get => Reference is not null && (!IsBoolean || Bits != 0); }

    public readonly long Integer { [MethodImpl(AggressiveInlining)] get => Bits; }

    public readonly double Float { [MethodImpl(AggressiveInlining)] get => BitConverter.Int64BitsToDouble(Bits); }

    /// <summary>An integer or a float, as a float.</summary>
    public readonly double Number { [MethodImpl(AggressiveInlining)] get => IsInteger ? Bits : Float; }

    public readonly LuaString String { [MethodImpl(AggressiveInlining)] get => As<LuaString>(); }

    public readonly Table Table { [MethodImpl(AggressiveInlining)] get => As<Table>(); }

    /// <summary>The name that <c>type</c> gives.</summary>
    public readonly string TypeName => TypeNames.Of(Kind).ToString();

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Value(long value) => new(Tags.Integer, value);

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Value(double value) => new(Tags.Float, BitConverter.DoubleToInt64Bits(value));

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Value(bool value) => new(Tags.Boolean, value ? 1 : 0);

    /// <summary>The object as a value; null is nil.</summary>
    [MethodImpl(AggressiveInlining)]
    public static implicit operator Value(LuaObject? value) => new(value, 0);

    /// <summary>The object, whose type the caller has already tested.</summary>
    [MethodImpl(AggressiveInlining)]
    public readonly T As<T>()
        where T : LuaObject
    {
        Debug.Assert(Reference is T);
        return Unsafe.As<T>(Reference);
    }

    [MethodImpl(AggressiveInlining)]
    public readonly bool Is<T>([NotNullWhen(true)] out T? value)
        where T : LuaObject
    {
        value = Reference as T;
        return value is not null;
    }

    // Assigning a whole Value always pays the collector's write barrier. These stores avoid it where they can.
    [MethodImpl(AggressiveInlining)]
    public void SetInteger(long value)
    {
        Reference = Tags.Integer;
        Bits = value;
    }

    [MethodImpl(AggressiveInlining)]
    public void SetFloat(double value)
    {
        Reference = Tags.Float;
        Unsafe.As<long, double>(ref Bits) = value;
    }

    [MethodImpl(AggressiveInlining)]
    public void SetBoolean(bool value)
    {
        Reference = Tags.Boolean;
        Bits = value ? 1 : 0;
    }

    [MethodImpl(AggressiveInlining)]
    public void SetNil() => Reference = null;

    [MethodImpl(AggressiveInlining)]
    public void Set(in Value value) => Set(value.Reference, value.Bits);

    [MethodImpl(AggressiveInlining)]
    public void Set(object? reference, long bits)
    {
        Bits = bits;
        if (Reference != reference)
        {
            Reference = reference;
        }
    }

    /// <summary>Equality without metamethods.</summary>
    [MethodImpl(AggressiveInlining)]
    public static bool RawEquals(Value left, Value right)
    {
        if (left.Reference == right.Reference)
        {
            return left.IsFloat ? left.Float == right.Float : left.Bits == right.Bits || !(left.IsInteger || left.IsBoolean);
        }

        return (left.Kind | right.Kind) switch
        {
            Kinds.String => left.String.Equals(right.String),
            Kinds.Number => left.IsInteger ? Numbers.Equal(left.Integer, right.Float) : Numbers.Equal(right.Integer, left.Float),
            _ => false,
        };
    }

    /// <summary>Whether no script could tell the two apart: unlike equality, it separates 1 from 1.0 and 0.0 from -0.0.</summary>
    public static bool Identical(Value left, Value right) =>
        left.Reference == right.Reference && (left.Bits == right.Bits || (left.Kind & Kinds.Scalar) == 0);

    /// <summary>For dumps, logs and debuggers. Scripts get their text from <c>tostring</c>.</summary>
    public override readonly string ToString() => Kind switch
    {
        Kinds.Boolean => Bits != 0 ? "true" : "false",
        Kinds.Integer or Kinds.Float => NumberText.Format(this).ToString(),
        Kinds.String => String.ToString(),
        _ => TypeName,
    };
}
