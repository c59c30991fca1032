namespace Perilune.Values;

/// <summary>
/// A fact that caches and compiled code rely on without testing it, such as "this field was never overwritten". Whoever makes
/// it false breaks it, and with it everything that was derived from it. Compiled code is itself an assumption.
/// </summary>
/// <remarks>
/// A fact can outlive any number of the functions and tables whose caches and code rely on it, so it holds those weakly. They
/// hold it strongly, which keeps every link between live code and a fact alive.
/// </remarks>
internal class Assumption
{
    private List<WeakReference<Assumption>>? _dependents;
    private WeakReference<Assumption>? _weakSelf;
    private List<Assumption>? _premises;

    public bool Holds { get; private set; } = true;

    /// <summary>
    /// Makes this break when <paramref name="other"/> does, or at once if it already has. The caller must keep this alive.
    /// </summary>
    public void DependOn(Assumption other)
    {
        if (!other.Holds)
        {
            Break();
            return;
        }

        List<WeakReference<Assumption>> dependents = other._dependents ??= [];
        if (dependents.Count == dependents.Capacity && dependents.Count >= 16)
        {
            dependents.RemoveAll(static link => !link.TryGetTarget(out Assumption? dependent) || !dependent.Holds);
            dependents.EnsureCapacity(dependents.Count * 2);
        }

        dependents.Add(_weakSelf ??= new(this));
        (_premises ??= []).Add(other);
    }

    public void Break()
    {
        if (!Holds)
        {
            return;
        }

        Holds = false;
        OnBroken();
        List<WeakReference<Assumption>>? dependents = _dependents;
        (_dependents, _premises) = (null, null);
        dependents?.ForEach(static link => (link.TryGetTarget(out Assumption? dependent) ? dependent : null)?.Break());
    }

    protected virtual void OnBroken()
    {
    }
}
