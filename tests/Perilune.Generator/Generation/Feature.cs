namespace Perilune.Generator.Generation;

/// <summary>What a rule may require or exclude.</summary>
[Flags]
internal enum Feature
{
    None = 0,

    // Each program has a few of these. Leaving most out makes the chosen ones meet more often.
    Floats = 1 << 0,
    Bits = 1 << 1,
    Edges = 1 << 2,
    Strings = 1 << 3,
    Lists = 1 << 4,
    Maps = 1 << 5,
    Records = 1 << 6,
    Classes = 1 << 7,
    Boxes = 1 << 8,
    Library = 1 << 9,
    Closures = 1 << 10,
    Varargs = 1 << 11,
    Errors = 1 << 12,
    Closing = 1 << 13,
    Gotos = 1 << 14,
    Coroutines = 1 << 15,
    Killing = 1 << 16,
    Waits = 1 << 17,

    /// <summary>The expression may go a level deeper.</summary>
    Deep = 1 << 18,

    /// <summary>Inside a function that calls no other generated function and has no generated loop.</summary>
    Leaf = 1 << 19,

    /// <summary>The rule's text is already in the program. Replacing a function that nothing calls tests nothing.</summary>
    Seen = 1 << 20,

    // These describe the place within the innermost function.
    InLoop = 1 << 21,
    Returns = 1 << 22,
    Variadic = 1 << 23,
    Protected = 1 << 24,
    Yieldable = 1 << 25,
    Guarded = 1 << 26,
    InHook = 1 << 27,
    OfFunction = InLoop | Returns | Variadic | Protected | Yieldable | Guarded | InHook,

    /// <summary>The program is <see cref="ProgramSize.Small"/>, so its main loop must stay interpreted.</summary>
    Small = 1 << 28,

    /// <summary>The program takes an input, and many states run it.</summary>
    Shared = 1 << 29,

    /// <summary>The program loads a second chunk, and calls it.</summary>
    Imports = 1 << 30,
}
