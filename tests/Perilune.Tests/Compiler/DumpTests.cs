using System.Buffers.Binary;
using System.Numerics;
using System.Text;
using Perilune.Bytecode;
using Perilune.Compiler;
using Perilune.Values;

namespace Perilune.Tests.Compiler;

public class DumpTests
{
    private const int LuaHeaderLength = 31, VersionIndex = 39, PayloadIndex = 44;

    /// <summary>The source of the samples: the first holds all of it, and the others the method.</summary>
    private const string Program = """
        local none <const> = nil; local yes <const> = true; local no <const> = false
        local whole <const> = -7; local half <const> = 0.5; local text <const> = "a\0b"
        local first, second, class = 1, 2, {}
        function class
          :method(x, ...) -- a secret
            second = [[
        two lines]] .. - -x --[[ another
            secret ]]
            return function() return self, first, print, none, yes, no, whole, half, text end
        end
        """;

    private static Prototype Method => Source.Compile(Program).Children[0];

    [Fact]
    public void A_main_chunk_loads_as_it_was() =>
        AssertSameFunction(Source.Compile(Program), Read(ChunkDump.Write(Source.Compile(Program), false)));

    [Fact]
    public void A_nested_function_keeps_its_upvalues_constants_and_lines()
    {
        Prototype loaded = Read(ChunkDump.Write(Method, false));
        AssertSameFunction(Method, loaded);
        Assert.Equal(["second", "first", "_ENV"], loaded.Upvalues.Select(upvalue => upvalue.Name!.ToString()));
        AssertSameFunction(Method.Children[0], Read(ChunkDump.Write(loaded.Children[0], false)));
    }

    [Fact]
    public void A_stripped_function_has_no_names_lines_or_comments_even_when_dumped_again()
    {
        byte[] dump = ChunkDump.Write(Method, true);
        Assert.DoesNotContain("secret", Encoding.Latin1.GetString(dump), StringComparison.Ordinal);
        AssertStripped(Method, Read(dump));
        AssertStripped(Method, Read(ChunkDump.Write(Read(dump), false)));
        AssertStripped(Method.Children[0], Read(ChunkDump.Write(Read(dump).Children[0], false)));
    }

    [Fact]
    public void Dumps_of_version_1_still_load()
    {
        AssertSameFunction(Source.Compile(Program), Read(Sample("chunk-v1.dump")));
        AssertSameFunction(Method, Read(Sample("method-v1.dump")));
        AssertStripped(Method, Read(Sample("stripped-v1.dump")));
    }

    [Fact]
    public void Every_truncation_says_so()
    {
        byte[] dump = ChunkDump.Write(Method, false);
        for (int length = 1; length < dump.Length; length++)
        {
            Assert.True(ChunkDump.IsBinary(dump.AsSpan(0, length)));
            Assert.Equal("saved: bad binary format (truncated chunk)", Error(dump[..length]));
        }
    }

    [Fact]
    public void Every_flipped_bit_is_refused()
    {
        byte[] dump = ChunkDump.Write(Method, false);
        for (int bit = 0; bit < dump.Length * 8; bit++)
        {
            byte[] damaged = [.. dump];
            damaged[bit / 8] ^= (byte)(1 << (bit % 8));
            Assert.StartsWith("saved: bad binary format (", Error(damaged), StringComparison.Ordinal);
        }
    }

    [Fact]
    public void Damage_under_a_valid_checksum_is_an_error_or_another_valid_function()
    {
        byte[] dump = ChunkDump.Write(Method, false);
        int refused = 0;
        for (int bit = PayloadIndex * 8; bit < (dump.Length - sizeof(uint)) * 8; bit++)
        {
            byte[] forged = [.. dump];
            forged[bit / 8] ^= (byte)(1 << (bit % 8));
            BinaryPrimitives.WriteUInt32LittleEndian(forged.AsSpan(^4), ~forged[..^4].Aggregate(uint.MaxValue, BitOperations.Crc32C));
            Exception? error = Record.Exception(() => Assert.True(Liveness.Of(Read(forged)).IsLive(0, 0)));
            Assert.True(error is null or CompileException, $"bit {bit}: {error}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 1, ((dump.Length - PayloadIndex - sizeof(uint)) * 8) - 1);
    }

    [Fact]
    public void Foreign_chunks_are_refused_with_their_cause()
    {
        byte[] dump = ChunkDump.Write(Method, false);
        Assert.Contains("made by luac", Error([.. dump[..LuaHeaderLength], 1, 0x80, 0x80]), StringComparison.Ordinal);
        Assert.Contains("another Lua version", Error([.. "\eLuaS"u8, 0]), StringComparison.Ordinal);
        Assert.Contains("not a binary chunk", Error([.. "\eLJ"u8, 2]), StringComparison.Ordinal);
        dump[VersionIndex] = 200;
        Assert.Contains("dump format 200 needs a later release", Error(dump), StringComparison.Ordinal);
    }

    [Fact]
    public void A_dump_that_is_its_own_name_is_not_quoted() =>
        Assert.Equal(
            "binary string: bad binary format (truncated chunk)",
            Assert.Throws<CompileException>(() => ChunkDump.Read("\eLua"u8, LuaString.From("\eLua"))).Message);

    private static Prototype Read(byte[] dump) => ChunkDump.Read(dump, LuaString.From("@saved"));

    private static string Error(byte[] dump) => Assert.Throws<CompileException>(() => Read(dump)).Message;

    private static byte[] Sample(string name)
    {
        using Stream stream = typeof(DumpTests).Assembly.GetManifestResourceStream($"Perilune.Tests.Compiler.Samples.{name}")!;
        return new BinaryReader(stream).ReadBytes((int)stream.Length);
    }

    private static void AssertSameFunction(Prototype expected, Prototype actual)
    {
        Assert.Equal(Disassembler.Disassemble(expected), Disassembler.Disassemble(actual));
        Assert.Equal(expected.Locals, actual.Locals);
        Assert.Equal(expected.LastLineDefined, actual.LastLineDefined);
        Assert.Equal(expected.Upvalues.Select(upvalue => upvalue.Name), actual.Upvalues.Select(upvalue => upvalue.Name));
        Assert.Equal(expected.Children.Length, actual.Children.Length);
        Assert.All(expected.Children.Zip(actual.Children), pair => AssertSameFunction(pair.First, pair.Second));
    }

    private static void AssertStripped(Prototype expected, Prototype actual)
    {
        Assert.Equal(Source.Listing(expected), Source.Listing(actual));
        Assert.Equal(("=?", expected.LineDefined, expected.LastLineDefined),
            (actual.ChunkName.ToString(), actual.LineDefined, actual.LastLineDefined));
        Assert.Empty(actual.Lines);
        Assert.Equal(expected.Locals.Select(local => local with { Name = null }), actual.Locals);
        Assert.Equal(new LuaString?[expected.Upvalues.Length], actual.Upvalues.Select(upvalue => upvalue.Name));
        Assert.All(expected.Children.Zip(actual.Children), pair => AssertStripped(pair.First, pair.Second));
    }
}
