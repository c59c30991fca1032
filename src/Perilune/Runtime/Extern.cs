using Perilune.Values;

namespace Perilune.Runtime;

internal delegate JitResult ExternBody(ExternCall call);

[Flags]
internal enum ExternTraits : byte
{
    None = 0,

    /// <summary>Only the dispatcher runs it, so every frame of the fiber is on the resume stack, its own on top.</summary>
    WholeFrames = 1,

    /// <summary>An error in its callee unwinds to it, and it is resumed at <see cref="ExternCall.Failed"/>.</summary>
    Catches = 2,

    /// <summary>With <see cref="Catches"/>: its slot 1 holds a message handler.</summary>
    HasHandler = 4,

    /// <summary>Part of the engine's machinery: levels and tracebacks skip its frame.</summary>
    Hidden = 8,
}

/// <summary>The library functions whose meaning the interpreter and the JIT know.</summary>
internal enum Intrinsic : byte
{
    None,
    Assert,
    GetMetatable,
    IPairs,
    IPairsStep,
    Next,
    Pairs,
    ProtectedCall,
    RawEqual,
    RawGet,
    RawLength,
    Select,
    SetMetatable,
    Type,
    MathAbs,
    MathCeiling,
    MathCosine,
    MathExponential,
    MathFloor,
    MathLogarithm,
    MathMaximum,
    MathMinimum,
    MathSine,
    MathSquareRoot,
    MathTangent,
    MathToInteger,
    MathType,
    StringByte,
    StringChar,
    StringLength,
    StringSub,
    TableInsert,
    TableRemove,
    Yield,
}

/// <summary>A function written in C#. <see cref="ExternCall"/> explains how to write one.</summary>
internal sealed class Extern : Function
{
    /// <summary>The slots above its arguments that an extern may use without reserving them.</summary>
    public const int Headroom = 8;

    public readonly ExternBody Body;
    public readonly ExternTraits Traits;
    public readonly Intrinsic Intrinsic;

    /// <summary>A function with no state, which all states may share.</summary>
    public Extern(ExternBody body, ExternTraits traits = ExternTraits.None, Intrinsic intrinsic = Intrinsic.None)
        : base(Kinds.Extern)
    {
        Body = body;
        Traits = traits;
        Intrinsic = intrinsic;
        Mark = SharedMark;
    }

    /// <summary>A function of one state. Its body is usually a method of <paramref name="upvalue"/>.</summary>
    public Extern(ExternBody body, LuaObject upvalue, ExternTraits traits = ExternTraits.None)
        : base(Kinds.Extern)
    {
        Body = body;
        Traits = traits;
        Upvalue = upvalue;
    }

    /// <summary>For <c>pairs</c> and <c>ipairs</c>: the function that they return, which the JIT needs to know.</summary>
    public Extern? Iterator { get; init; }

    /// <summary>For a host function of numbers and booleans: the delegate that its body calls.</summary>
    public TypedDelegate? Typed { get; init; }

    /// <summary>What the function keeps alive.</summary>
    public LuaObject? Upvalue { get; }
}
