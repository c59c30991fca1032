using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>One compilation's result. As an assumption: all that it relies on still holds.</summary>
/// <remarks>Shared code relies on nothing, and so is right for ever. It breaks only to say that better code is due.</remarks>
internal sealed class CompiledCode(TieredFunction function, int tier, OsrEntryPoint? osr, Action<CompiledCode> onBroken) : Assumption
{
    public TieredFunction Function { get; } = function;

    public bool IsShared => Function is SharedFunction;

    public int Tier { get; } = tier;

    public OsrEntryPoint? Osr { get; } = osr;

    /// <summary>Whether it counts down the heat of the function that runs it.</summary>
    public bool CountsHeat { get; init; }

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

    /// <summary>For shared code: how many loads it has failed in, and how many loads its chunk had had when it was made.</summary>
    public int FailedLoads { get; set; }

    public int EarlierLoads { get; init; }

    /// <summary>Whether a frame that left at the call before its entry can come straight back to it.</summary>
    public bool FollowsCall =>
        Osr is { IsLoop: false, Pc: > 0 } && (Tier == 2 || !CountsHeat)
        && Site.CacheOf(Function.Prototype.Code[Osr.Pc - 1].Op) == SiteCache.Callee;

    protected override void OnBroken() => onBroken(this);
}
