using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>One compilation's result. As an assumption: all that it relies on still holds.</summary>
internal sealed class CompiledCode(LinkedFunction function, int tier, OsrEntryPoint? osr, Action<CompiledCode> onBroken) : Assumption
{
    public LinkedFunction Function { get; } = function;

    public int Tier { get; } = tier;

    public OsrEntryPoint? Osr { get; } = osr;

    public GeneralEntry Entry { get; set; } = null!;

    public TypedEntry? Typed { get; set; }

    public Delegate? TypedBody { get; set; }

    /// <summary>The typed entries that it calls through, and a bridge for each.</summary>
    public Dictionary<TypedEntry, Delegate> Bridges { get; } = [];

    /// <summary>What it may keep alive. Only a state with a memory limit notes that.</summary>
    public object?[] Referents { get; set; } = [];

    public int StackSize { get; set; }

    public int SpillCount { get; set; }

    public bool IsInstalled { get; set; }

    public int Deopts { get; set; }

    protected override void OnBroken() => onBroken(this);
}
