using Perilune.Values;

namespace Perilune.Runtime;

internal enum FaultKind : byte
{
    /// <summary>
    /// <see cref="Fault.Value"/> is the error; a string gets the position of <see cref="Fault.Number"/>, a level, unless that is
    /// -1.
    /// </summary>
    Value,

    /// <summary>The text gets the position of the top frame.</summary>
    Operation,

    /// <summary>The same, and <c>{0}</c> in the text becomes the name of the operand <see cref="Fault.Number"/>.</summary>
    Operand,

    /// <summary>The same, and <c>{0}</c> becomes the name of the callee.</summary>
    Callee,

    /// <summary>The same, and <c>{0}</c> becomes the name of the local in the slot <see cref="Fault.Number"/>.</summary>
    Variable,

    /// <summary>
    /// The top frame is an extern, and the text says what is wrong with its argument <see cref="Fault.Number"/>.
    /// <see cref="Fault.Value"/> is true for a host object's method, whose caller may have left out the object.
    /// </summary>
    Argument,

    /// <summary><see cref="Fault.Value"/> is the error, and its message handler has already run.</summary>
    Handled,
}

/// <summary>
/// An error on its way to the dispatcher. Compiled frames have no positions until they are recorded, so the message is
/// finished there.
/// </summary>
internal readonly record struct Fault(FaultKind Kind, Value Value, string? Text = null, int Number = -1);
