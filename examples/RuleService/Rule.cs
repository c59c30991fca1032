using Perilune;

namespace RuleService;

/// <summary>One rule script. It is compiled once, and each request runs it in a new state.</summary>
/// <remarks>So no global, fiber or error of one request is left for the next, and a limit ends only the request that reached it.</remarks>
internal sealed class Rule(LuaChunk chunk, LuaOptions options) : IDisposable
{
    /// <summary>How many requests run at once. This bounds the memory and the threads that a bad rule can take from the others.</summary>
    public const int MostRequests = 16;

    private readonly SemaphoreSlim _turns = new(MostRequests);

    public async Task<double> PriceAsync(Order order, CancellationToken cancellationToken)
    {
        await _turns.WaitAsync(cancellationToken);
        try
        {
            using var state = new LuaState(options);
            state.AddType(OrderBinding.Type);
            return await state.Load(chunk).CallAsync<double>([state.CreateValue(order)], cancellationToken);
        }
        finally
        {
            _turns.Release();
        }
    }

    public void Dispose() => _turns.Dispose();
}
