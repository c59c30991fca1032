using Perilune.Execution;
using Perilune.Values;

namespace Perilune.Tests.Values;

public class StringStorageTests
{
    [Fact]
    public void A_string_is_the_same_however_it_was_made()
    {
        for (int length = 0; length <= 140; length++)
        {
            byte[] bytes = Bytes(length);
            LuaString model = LuaString.Literal(bytes);
            List<LuaString> made =
                [LuaString.From(bytes), LuaString.Adopt([.. bytes]), Substrings.Sub(LuaString.From(Bytes(200)), 1, length)];
            made.Add(Substrings.Sub(LuaString.From([0, .. bytes, 0]), 2, -2));
            for (int cut = 0; cut <= length; cut++)
            {
                made.Add(LuaString.Concat(LuaString.From(bytes.AsSpan(0, cut)), bytes.AsSpan(cut)));
            }

            Assert.All(made, text => Assert.True(text.Span.SequenceEqual(bytes) && text.Memory.Span.SequenceEqual(bytes)
                && text.Equals(model) && text.Hash == model.Hash && LuaString.Compare(text, model) == 0));
            for (int place = 0; place < length; place++)
            {
                Assert.False(model.Equals(LuaString.From([.. bytes[..place], 0, .. bytes[(place + 1)..]])));
            }
        }
    }

    [Theory]
    [InlineData(3)]
    [InlineData(16)]
    [InlineData(17)]
    [InlineData(48)]
    [InlineData(64)]
    [InlineData(72)]
    public void The_heap_pass_counts_what_a_string_allocates(int length)
    {
        byte[] bytes = Bytes(length);
        LuaString.From(bytes);
        long before = GC.GetAllocatedBytesForCurrentThread();
        LuaString text = LuaString.From(bytes);
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        Assert.Equal(allocated, Sizes.Of(text));
    }

    [Fact]
    public void Eating_a_string_from_the_front_allocates_in_proportion_to_its_length()
    {
        LuaString rest = LuaString.From(Bytes(100_000));
        long before = GC.GetAllocatedBytesForCurrentThread();
        while (rest.Length > 0)
        {
            rest = Substrings.Sub(rest, 101, -1);
        }

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 100_000, 1_000_000);
    }

    private static byte[] Bytes(int length) => [.. Enumerable.Range(1, length).Select(i => (byte)i)];
}
