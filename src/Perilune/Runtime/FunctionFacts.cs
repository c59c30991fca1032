using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>What private code may assume of one <see cref="LinkedFunction"/>.</summary>
internal sealed class FunctionFacts
{
    private Assumption? _staysSingle;

    /// <summary>The function's closure, while it has had only one. Weak, because a Lua value must not outlive its last use.</summary>
    public WeakReference<Closure>? SoleClosure { get; set; }

    /// <summary>There will be no second closure. Ask for it only while there is a <see cref="SoleClosure"/>.</summary>
    public Assumption StaysSingle => _staysSingle ??= new Assumption();

    public bool IsSingleAssumed => _staysSingle is { Holds: true };

    /// <summary>No to-be-closed variable of the function ever holds anything to close.</summary>
    public Assumption ClosesNothing => field ??= new Assumption();

    /// <summary><c>debug.upvaluejoin</c> has changed none of its closures.</summary>
    public Assumption KeepsCells => field ??= new Assumption();

    public void LoseSoleClosure()
    {
        SoleClosure = null;
        _staysSingle?.Break();
    }
}
