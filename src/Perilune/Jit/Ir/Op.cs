using Perilune.Runtime;

namespace Perilune.Jit;

/// <summary>What a <see cref="Node"/> does. A slot is an offset from the base of the outermost frame.</summary>
/// <remarks>A checked load tests its result against <see cref="Node.Mask"/> and leaves through its exit, if it has one.</remarks>
internal enum Op : byte
{
    /// <summary>The reference Payload with the bits Number. It belongs to no block.</summary>
    Constant,

    /// <summary>
    /// An allocation that an exit makes, with the inputs and payload of the node that it stands for. It belongs to no block.
    /// </summary>
    Virtual,

    /// <summary>Typed argument Number.</summary>
    Parameter,

    /// <summary>The running closure.</summary>
    Closure,
    Phi,

    /// <summary>Its input, which must be of the kinds in Mask, or else the exit is taken.</summary>
    Cast,

    /// <summary>Its input, which an earlier test has shown to be of the kinds in Mask.</summary>
    Assume,

    /// <summary>Takes the exit unless the condition is as expected.</summary>
    Guard,

    /// <summary>Whether the condition is as expected, as a boolean.</summary>
    Compare,

    /// <summary>The operator Number on numbers, which are integers if it is bitwise. An integer divisor is not zero.</summary>
    Arithmetic,
    ToFloat,

    /// <summary>(table): checked load of the <see cref="FieldSlot"/> in Field.</summary>
    LoadField,

    /// <summary>(table, value) into the slot in Field. See <see cref="Node.KeepsTag"/>.</summary>
    StoreField,

    /// <summary>(table): the <see cref="Transition"/> in Payload.</summary>
    SetLayout,
    LoadMetatable,

    /// <summary>(table, metatable): sets it, with the <see cref="Transition"/> in Payload.</summary>
    SetMetatable,

    /// <summary>(table): the size of its wide array, or of its packed one if <see cref="Node.IsPacked"/>.</summary>
    ArraySize,

    /// <summary>(table): its array.</summary>
    Elements,

    /// <summary>(array, key): checked load.</summary>
    LoadElement,

    /// <summary>(array, key, value)</summary>
    StoreElement,

    /// <summary>(closure): the cell of upvalue Number.</summary>
    LoadUpvalue,

    /// <summary>(closure): its <see cref="Runtime.LinkedFunction"/>.</summary>
    LoadFunction,

    /// <summary>(cell): checked load.</summary>
    LoadCell,
    StoreCell,

    /// <summary>(value)</summary>
    NewCell,

    /// <summary>(metatable, a value for each slot of the shape in Payload, list items), with room for Number items.</summary>
    NewTable,

    /// <summary>(linked function, cells): a closure of the function in Payload.</summary>
    NewClosure,

    /// <summary>The position of slot Number in the stack.</summary>
    SlotIndex,

    /// <summary>The position of the outermost frame's window.</summary>
    WindowIndex,

    /// <summary>Checked load of slot Number. With an input, it gives nil unless the latest call had more results than that.</summary>
    LoadSlot,

    /// <summary>(value) into slot Number.</summary>
    StoreSlot,

    /// <summary>(value) into slot Number of the outermost frame's window.</summary>
    StoreResult,
    ResultCount,
    SetResultCount,

    /// <summary>Calls the <see cref="Helper"/> in Payload. It has an exit if the helper can leave.</summary>
    Invoke,

    /// <summary>(callee, window, count): a call with its arguments and results in the window.</summary>
    Call,

    /// <summary>(closure, window, arguments): a call through the <see cref="TypedEntry"/> in Payload.</summary>
    TypedCall,

    /// <summary>(window, arguments): a call of the host's delegate that the extern in Payload wraps.</summary>
    HostCall,

    // Each block ends with one of these.
    Jump,

    /// <summary>Goes to the first successor if the condition is as expected.</summary>
    Branch,

    /// <summary>With an input if the function has a typed result.</summary>
    Return,
    Leave,
    Unreachable,
}

/// <summary>What a guard, a branch or a comparison tests of its inputs.</summary>
internal enum Condition : byte
{
    None,

    /// <summary>The value is of the kinds in Mask.</summary>
    IsKind,
    IsTruthy,

    /// <summary>Raw equality.</summary>
    Equal,

    /// <summary>The two are the same object.</summary>
    Same,

    /// <summary>On numbers.</summary>
    Less,
    LessEqual,

    /// <summary>The value is a table with one of the layouts in Payload.</summary>
    HasShape,

    /// <summary>
    /// The same test, made only to find the <see cref="FieldSlot"/> in <see cref="Node.Field"/>. A table never loses a slot, so
    /// once this is true it may be taken as true for ever.
    /// </summary>
    HasSlot,

    /// <summary>The value is a closure of the function in Payload.</summary>
    IsClosureOf,

    /// <summary>(key, size): the key is from 1 to the size.</summary>
    InBounds,

    /// <summary>
    /// Always true. Its guard holds an exit just before the loop whose header is in Payload, until <see cref="BoundsChecks"/> has run.
    /// </summary>
    EntersLoop,

    /// <summary>(array, key): the element is nil.</summary>
    IsHole,

    /// <summary>A packed array can hold the value.</summary>
    IsPackable,

    /// <summary>(table, value): the value is not nil, or the table has no metatable.</summary>
    IsFinal,

    /// <summary>(table): its metatable has one of the special keys in Number.</summary>
    MetatableHas,

    /// <summary>Some metatable of the state has had one of the special keys in Number.</summary>
    AnyMetatableHas,

    /// <summary>(cell): some compiled code has folded its value.</summary>
    IsWatched,
    IsInterrupted,

    /// <summary>Some compiled code, perhaps this, has become invalid.</summary>
    IsInvalidated,

    /// <summary>Counts an iteration, and says whether the function is now hot.</summary>
    IsHot,

    /// <summary>Both stacks have room for this code. It also counts the call, if the code does that.</summary>
    HasRoom,
}
