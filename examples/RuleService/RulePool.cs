using System.Threading.Channels;
using Perilune;

namespace RuleService;

/// <summary>The warm states of one rule. They keep their machine code from request to request.</summary>
/// <remarks>
/// A state serves one request at a time, because a limit ends all the calls that it has. No state is shared between rules, so
/// a bad rule can neither change another nor take its turn.
/// </remarks>
internal sealed class RulePool
{
    private readonly Channel<(LuaState State, LuaFunction Rule)> _idle = Channel.CreateUnbounded<(LuaState, LuaFunction)>();

    public RulePool(LuaChunk chunk, LuaOptions options, int size)
    {
        for (int i = 0; i < size; i++)
        {
            var state = new LuaState(options);
            state.AddType(OrderBinding.Type);
            _idle.Writer.TryWrite((state, state.Load(chunk)));
        }
    }

    public async Task<double> PriceAsync(Order order, CancellationToken cancellationToken)
    {
        (LuaState state, LuaFunction rule) = await _idle.Reader.ReadAsync(cancellationToken);
        try
        {
            return await rule.CallAsync<double>([state.CreateValue(order)], cancellationToken);
        }
        finally
        {
            // An error, a limit and a cancellation all leave the state usable.
            _idle.Writer.TryWrite((state, rule));
        }
    }
}
