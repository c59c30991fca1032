namespace Perilune.Execution;

/// <summary>Gives the thread pool one more thread for each that a script holds and cannot give back.</summary>
/// <remarks>On busy cores the pool would wait for seconds before it added one. Its minimum is the only way to tell it.</remarks>
internal static class PoolLoans
{
    private static readonly Lock Gate = new();

    private static int _loans;

    /// <summary>The host's own minimum, and the one that was last put in its place.</summary>
    private static int _own, _written = -1;

    /// <param name="change">1 when a thread is stuck, and -1 when it is free again.</param>
    public static void Add(int change)
    {
        lock (Gate)
        {
            ThreadPool.GetMinThreads(out int workers, out int completionPorts);
            (_own, _loans) = (workers == _written ? _own : workers, _loans + change);
            _written = ThreadPool.SetMinThreads(_own + _loans, completionPorts) ? _own + _loans : _written;
        }
    }
}
