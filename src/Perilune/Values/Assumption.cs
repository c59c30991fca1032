namespace Perilune.Values;

/// <summary>
/// A fact that caches and compiled code rely on without testing it, such as "this field was never overwritten". Whoever makes
/// it false breaks it, and with it everything that was derived from it. Compiled code is itself an assumption.
/// </summary>
internal class Assumption
{
    private List<Assumption>? _dependents;

    public bool Holds { get; private set; } = true;

    /// <summary>Makes this break when <paramref name="other"/> does, or at once if it already has.</summary>
    public void DependOn(Assumption other)
    {
        if (!other.Holds)
        {
            Break();
            return;
        }

        List<Assumption> dependents = other._dependents ??= [];
        if (dependents.Count == dependents.Capacity && dependents.Count >= 16)
        {
            dependents.RemoveAll(static dependent => !dependent.Holds);
            dependents.EnsureCapacity(dependents.Count * 2);
        }

        dependents.Add(this);
    }

    public void Break()
    {
        if (!Holds)
        {
            return;
        }

        Holds = false;
        OnBroken();
        List<Assumption>? dependents = _dependents;
        _dependents = null;
        dependents?.ForEach(static dependent => dependent.Break());
    }

    protected virtual void OnBroken()
    {
    }
}
