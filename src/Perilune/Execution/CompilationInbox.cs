namespace Perilune.Execution;

/// <summary>Where one state's results wait for it.</summary>
internal sealed class CompilationInbox
{
    private readonly Queue<CompilationResult> _results = new();
    private volatile bool _hasResults;

    public bool HasResults => _hasResults;

    /// <summary>Set when the state closes, so that its requests are skipped.</summary>
    public bool IsClosed { get; set; }

    public void Deliver(CompilationResult result)
    {
        lock (_results)
        {
            _results.Enqueue(result);
            _hasResults = true;
            Monitor.Pulse(_results);
        }
    }

    public CompilationResult? Take(bool waits)
    {
        lock (_results)
        {
            while (waits && _results.Count == 0)
            {
                Monitor.Wait(_results);
            }

            _results.TryDequeue(out CompilationResult? result);
            _hasResults = _results.Count > 0;
            return result;
        }
    }
}
