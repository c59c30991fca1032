using Perilune.Execution;
using Perilune.Values;

namespace Perilune.Tests.Values;

public class AddressTests
{
    [Fact]
    public void Tables_keep_distinct_addresses_when_their_identities_come_round()
    {
        using var state = new LuaState();
        VirtualMachine machine = state.Embedding.Machine;
        List<(Table Table, string Address)> seen = [];
        for (int stretch = 0; stretch < 4; stretch++)
        {
            for (int i = 0; i < 3; i++)
            {
                Table table = machine.NewTable();
                seen.Add((table, machine.AddressOf(table)));
            }

            for (int i = 3; i < Table.FirstSharedIdentity; i++)
            {
                machine.Shapes.Heap.NextIdentity();
            }
        }

        Assert.True(seen.DistinctBy(entry => entry.Table.Identity).Count() < seen.Count);
        Assert.Distinct(seen.Select(entry => entry.Address));
        Assert.All(seen, entry => Assert.Equal(entry.Address, machine.AddressOf(entry.Table)));
    }
}
