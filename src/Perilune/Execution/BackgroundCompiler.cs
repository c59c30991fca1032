using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using Perilune.Jit;

namespace Perilune.Execution;

/// <summary>A graph to compile. The graph is the copy of the feedback: it was built on the state's thread.</summary>
internal sealed record CompilationRequest(Graph Graph, CompiledCode Code, JitDumps Dumps, CompilationInbox Inbox, bool IsAwaited);

/// <summary>A request that is done. If it has no <paramref name="Failure"/>, its code has entries.</summary>
internal sealed record CompilationResult(CompilationRequest Request, string? Failure, string Listings, TimeSpan Time);

/// <summary>The compiler threads that all states share, and the channel to them.</summary>
/// <remarks>
/// Synchronous compilations come here too: .NET's compiler needs more stack than a host's thread may have.
/// A state has only a few requests in the channel, so none can starve the others.
/// </remarks>
internal static partial class BackgroundCompiler
{
    private const int StackSize = 16 * 1024 * 1024;

    private static readonly Queue<CompilationRequest> Requests = new();
    private static int _threads;
    private static int _idleThreads;

    public static void Send(CompilationRequest request)
    {
        lock (Requests)
        {
            Requests.Enqueue(request);

            // One core is left for the scripts, unless their own threads are waiting for this.
            int limit = Math.Clamp(Environment.ProcessorCount - (request.IsAwaited ? 0 : 1), 1, 4);
            if (_idleThreads == 0 && _threads < limit)
            {
                _threads++;
                new Thread(Work, StackSize) { IsBackground = true, Name = "Perilune compiler" }.UnsafeStart();
            }

            Monitor.Pulse(Requests);
        }
    }

    /// <summary>On Linux this changes the calling thread alone. .NET's own priorities do nothing there.</summary>
    [LibraryImport("libc", EntryPoint = "nice")]
    private static partial int LowerPriority(int steps);

    private static void Work()
    {
        // Where threads outnumber cores, as while .NET optimizes its own code, the scripts should not be the ones to wait.
        if (OperatingSystem.IsLinux())
        {
            _ = LowerPriority(4);
        }

        while (true)
        {
            CompileNext();
        }
    }

    /// <summary>A method of its own, so that an idle thread holds no request, and with it no state.</summary>
    private static void CompileNext()
    {
        CompilationRequest? request;
        lock (Requests)
        {
            while (!Requests.TryDequeue(out request))
            {
                _idleThreads++;
                Monitor.Wait(Requests);
                _idleThreads--;
            }
        }

        long start = Stopwatch.GetTimestamp();
        StringBuilder? listings = request.Dumps == JitDumps.None ? null : new StringBuilder();
        string? failure = null;
        try
        {
            if (!request.Inbox.IsClosed && request.Code.Holds)
            {
                BackEnd.Compile(request.Graph, request.Code, request.Dumps.HasFlag(JitDumps.Ir) ? listings : null,
                    request.Dumps.HasFlag(JitDumps.Il) ? listings : null);
            }
        }
        catch (Exception error)
        {
            // Whatever went wrong, the function can still be interpreted.
            failure = error.ToString();
        }

        request.Inbox.Deliver(new CompilationResult(request, failure, listings?.ToString() ?? "", Stopwatch.GetElapsedTime(start)));

        // Tier 1 code polls only when a counter runs out. A lost race with its own decrement just delays that.
        if (request.Graph.Tier == 2 && !request.IsAwaited)
        {
            request.Graph.Function.Heat = request.Graph.Function.LoopHeat = 0;
        }
    }
}
