namespace System.Threading;

/// <summary>The lock of .NET 9, over a monitor.</summary>
internal sealed class Lock
{
    private readonly object _monitor = new();

    public bool IsHeldByCurrentThread => Monitor.IsEntered(_monitor);

    public void Enter() => Monitor.Enter(_monitor);

    public bool TryEnter(int millisecondsTimeout = 0) => Monitor.TryEnter(_monitor, millisecondsTimeout);

    public void Exit() => Monitor.Exit(_monitor);

    /// <summary>What the compiler calls for a <c>lock</c> statement.</summary>
    public Scope EnterScope()
    {
        Enter();
        return new Scope(this);
    }

    public readonly ref struct Scope(Lock held)
    {
        public void Dispose() => held.Exit();
    }
}
