namespace Perilune.Values;

/// <summary>
/// What a value is, as one bit. A set of bits is what a site has seen, or what the JIT knows that a value can be.
/// </summary>
[Flags]
internal enum Kinds : ushort
{
    None = 0,
    Nil = 1,
    Boolean = 2,
    Integer = 4,
    Float = 8,
    String = 16,
    Table = 32,
    Closure = 64,
    Extern = 128,
    Userdata = 256,
    Thread = 512,

    /// <summary>An engine object in a stack slot, such as an upvalue's cell or an extern's state. Scripts never see one.</summary>
    Internal = 1024,

    Number = Integer | Float,
    Function = Closure | Extern,

    /// <summary>The kinds whose payload is <see cref="Value.Bits"/>.</summary>
    Scalar = Boolean | Number,

    /// <summary>The kinds that concatenation takes as they are.</summary>
    Text = String | Number,
    Any = 2047,
    NotNil = Any & ~Nil,
}
