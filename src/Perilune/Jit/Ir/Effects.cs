namespace Perilune.Jit;

/// <summary>The parts of the heap that a node reads or writes.</summary>
[Flags]
internal enum Effects : byte
{
    None = 0,
    Fields = 1,
    Shapes = 2,
    Metatables = 4,

    /// <summary>Which array a table has, and its size.</summary>
    Arrays = 8,

    /// <summary>The values in array parts and hash parts.</summary>
    Elements = 16,
    Cells = 32,

    /// <summary>Anything else that must happen exactly once.</summary>
    Other = 64,
    All = 127,
}
