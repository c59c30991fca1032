using Perilune.Bytecode;

namespace Perilune.Runtime;

/// <summary>
/// What the JIT compiles: a prototype with what has been learned of it, either by one load of its chunk or by all of them.
/// </summary>
internal abstract class TieredFunction(Prototype prototype)
{
    /// <summary>The slots above the registers, for the window of a metamethod.</summary>
    public const int ScratchSlots = 4;

    public readonly Prototype Prototype = prototype;

    /// <summary>The slots that a frame needs from its base.</summary>
    public readonly int FrameSize = prototype.RegisterCount + ScratchSlots;

    public readonly int ParameterCount = prototype.ParameterCount;
    public readonly bool IsVararg = prototype.IsVararg;

    /// <summary>Null until the interpreter has something to say.</summary>
    public Feedback? Feedback;

    /// <summary>About how many calls' worth it has run, as far as that has been reported.</summary>
    public long Work;

    private FunctionCode? _code;

    public FunctionCode Code => _code ??= new FunctionCode(this is SharedFunction);

    /// <summary>The same, without making a record for a function that has none.</summary>
    public FunctionCode? KnownCode => _code;

    public int ProfiledCalls => Feedback?.Calls ?? 0;

    public SiteProfile? FindProfile(int pc) => Feedback?.FindProfile(pc);

    protected void ForgetCode() => _code = null;
}
