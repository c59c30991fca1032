using Perilune.Values;

namespace Perilune.Tests.Values;

public class TagTests
{
    [Fact]
    public void A_tag_reads_as_an_object_header()
    {
        Value[] values = [true, 1L, 1.5, LuaString.Empty, default];
        Assert.Equal([Kinds.Boolean, Kinds.Integer, Kinds.Float, Kinds.String, Kinds.Nil], values.Select(value => value.Kind));
        Assert.All(values[..4], value => Assert.True(Tags.HeaderOf(value.Reference).LayoutId < Tags.FirstLayoutId));
    }
}
