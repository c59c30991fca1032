namespace Perilune.Execution;

/// <summary>The compiler's time that one state has had. It refers to nothing, so requests may hold it.</summary>
internal sealed class CompilerAccount
{
    /// <summary>The queue's clock when its last request was done.</summary>
    public double LastServed { get; set; }
}

/// <summary>The order in which requests are compiled: states take turns, and within that the hottest and cheapest goes first.</summary>
/// <remarks>
/// The clock counts the nodes compiled. A request is due at its arrival, or at its state's last turn if that was later, plus its size
/// divided by its heat. So a state that asks for much waits for all that others have asked for meanwhile, and no request waits for ever.
/// </remarks>
internal sealed class CompilationQueue
{
    /// <summary>A graph this large takes tens of milliseconds, which small ones should not have to sit out.</summary>
    public const int LargeNodes = 2000;

    /// <summary>The work done while waiting that makes a request count as half its size.</summary>
    private const double WorkToHalve = 200;

    private readonly List<CompilationRequest> _requests = [];
    private double _clock;

    public void Add(CompilationRequest request)
    {
        request.Arrival = _clock;
        _requests.Add(request);
    }

    /// <summary>Removes the request that is due first; null if there is none.</summary>
    public CompilationRequest? Take(bool onlySmall)
    {
        (int best, double earliest) = (-1, double.MaxValue);
        for (int i = 0; i < _requests.Count; i++)
        {
            CompilationRequest request = _requests[i];
            double due = Math.Max(request.Arrival, request.Account.LastServed)
                + (request.Nodes / (1 + (Math.Max(request.WorkSince, 0) / WorkToHalve)));
            (best, earliest) = due < earliest && !(onlySmall && request.Nodes >= LargeNodes) ? (i, due) : (best, earliest);
        }

        if (best < 0)
        {
            return null;
        }

        CompilationRequest taken = _requests[best];
        _requests.RemoveAt(best);
        taken.Account.LastServed = _clock += taken.Nodes;
        return taken;
    }
}
