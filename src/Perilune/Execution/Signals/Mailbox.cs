namespace Perilune.Execution;

/// <summary>The only way from other threads into a state: work that waits for whoever runs the scheduler next.</summary>
internal sealed class Mailbox
{
    private readonly object _lock = new();
    private Queue<(Action<object, object?> Action, object Target, object? State)>? _letters;
    private volatile bool _hasMail;
    private bool _isClosed;

    /// <summary>Called after each post, on the poster's thread.</summary>
    public Action? Posted { get; set; }

    public bool HasMail => _hasMail;

    /// <summary>False if the state is closed.</summary>
    public bool Post(Action<object, object?> action, object target, object? state)
    {
        lock (_lock)
        {
            if (_isClosed)
            {
                return false;
            }

            (_letters ??= new()).Enqueue((action, target, state));
            _hasMail = true;
            Monitor.Pulse(_lock);
        }

        Posted?.Invoke();
        return true;
    }

    /// <summary>Runs what has been posted so far. What that posts in turn is left for the next delivery.</summary>
    public void Deliver()
    {
        int count;
        lock (_lock)
        {
            count = _letters?.Count ?? 0;
        }

        for (; count > 0; count--)
        {
            (Action<object, object?> Action, object Target, object? State) letter;
            lock (_lock)
            {
                if (!_letters!.TryDequeue(out letter))
                {
                    return;
                }

                _hasMail = _letters.Count > 0;
            }

            letter.Action(letter.Target, letter.State);
        }
    }

    /// <summary>Blocks the thread until there is mail.</summary>
    public void Wait()
    {
        lock (_lock)
        {
            while (!_hasMail)
            {
                Monitor.Wait(_lock);
            }
        }
    }

    /// <summary>Refuses further mail, and delivers what is left.</summary>
    public void Close()
    {
        lock (_lock)
        {
            _isClosed = true;
        }

        Deliver();
    }
}
