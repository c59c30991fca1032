using System.Runtime.InteropServices;

namespace Perilune.Execution;

/// <summary>The compiler threads that all states share.</summary>
/// <remarks>Synchronous compilations come here too: .NET's compiler needs more stack than a host's thread may have.</remarks>
internal static partial class BackgroundCompiler
{
    private const int StackSize = 16 * 1024 * 1024;
    private const int IdleMilliseconds = 2000;

    /// <summary>One core is left for the scripts.</summary>
    private static readonly int Lanes = Math.Clamp(Environment.ProcessorCount - 1, 1, 4);

    private static readonly CompilationQueue Queue = new();
    private static int _threads;
    private static int _running;
    private static int _runningLarge;
    private static int _awaited;

    /// <summary>
    /// There is one more lane for small requests while large ones fill the others, or while a state's own thread is waiting.
    /// </summary>
    private static int Limit => Lanes + (_runningLarge >= Lanes || _awaited > 0 ? 1 : 0);

    public static void Send(CompilationRequest request)
    {
        lock (Queue)
        {
            Queue.Add(request);
            _awaited += request.IsAwaited ? 1 : 0;
            Wake();
        }
    }

    private static void Wake()
    {
        if (_running < Limit && _threads == _running)
        {
            new Thread(Work, StackSize) { IsBackground = true, Name = "Perilune compiler" }.UnsafeStart();
            _threads++;
        }

        Monitor.Pulse(Queue);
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

        while (Take() is { } request)
        {
            request.Serve();
            lock (Queue)
            {
                _running--;
                _runningLarge -= request.Nodes >= CompilationQueue.LargeNodes ? 1 : 0;
                _awaited -= request.IsAwaited ? 1 : 0;
            }
        }
    }

    /// <summary>Null if the thread has been idle for so long that it should end.</summary>
    private static CompilationRequest? Take()
    {
        lock (Queue)
        {
            for (bool isWoken = true; ; isWoken = Monitor.Wait(Queue, IdleMilliseconds))
            {
                if (_running < Limit && Queue.Take(onlySmall: _runningLarge >= Lanes && _awaited == 0) is { } request)
                {
                    _running++;
                    _runningLarge += request.Nodes >= CompilationQueue.LargeNodes ? 1 : 0;
                    Wake();
                    return request;
                }

                if (!isWoken)
                {
                    _threads--;
                    return null;
                }
            }
        }
    }
}
