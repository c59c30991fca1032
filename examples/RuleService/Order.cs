using Perilune;

namespace RuleService;

/// <summary>All that a rule can see of the service.</summary>
[LuaType]
internal sealed record Order(string Customer, double Total)
{
    private static readonly Dictionary<string, int> History = new() { ["ada"] = 12, ["grace"] = 3 };

    /// <summary>How many orders the customer has placed before. The delay stands for a query to a database.</summary>
    [LuaName("CountEarlierOrders")]
    public async Task<int> CountEarlierOrdersAsync(CancellationToken cancellationToken)
    {
        await Task.Delay(1, cancellationToken);
        return History.GetValueOrDefault(Customer);
    }
}
