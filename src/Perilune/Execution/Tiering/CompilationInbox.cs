namespace Perilune.Execution;

/// <summary>One state's end of the channel to the compiler, where its results wait for it.</summary>
internal sealed class CompilationInbox(JitOptions options)
{
    /// <summary>Its requests for shared code that are still in the queue. Both ends change it.</summary>
    public int SharedRequests;

    private readonly List<CompilationResult> _results = [];
    private volatile bool _hasResults;
    private volatile bool _isClosed;

    public JitOptions Options { get; } = options;

    public CompilerAccount Account { get; } = new();

    public bool HasResults => _hasResults;

    /// <summary>Set when the state closes, so that what only it would use is skipped.</summary>
    public bool IsClosed { get => _isClosed; set => _isClosed = value; }

    public void Deliver(CompilationResult result)
    {
        lock (_results)
        {
            _results.Add(result);
            _hasResults = true;
            Monitor.Pulse(_results);
        }
    }

    /// <summary>The oldest result. It waits if there is none yet.</summary>
    public CompilationResult Take()
    {
        lock (_results)
        {
            while (_results.Count == 0)
            {
                Monitor.Wait(_results);
            }

            CompilationResult result = _results[0];
            _results.RemoveAt(0);
            _hasResults = _results.Count > 0;
            return result;
        }
    }
}
