using System.Text;

namespace Perilune.PublicApi.Tests;

/// <summary>Numbers, nullable values and source text keep their meaning as they cross.</summary>
public sealed class ExactValueTests : StateTest
{
    private enum Small : sbyte
    {
        Least = sbyte.MinValue,
    }

    private enum Wide : ulong
    {
        Most = ulong.MaxValue,
    }

    [Theory]
    [EveryMode]
    public void Every_nullable_integer_and_enum_converts(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        Crosses(lua, sbyte.MinValue, -128, outside: -129);
        Crosses(lua, byte.MaxValue, 255, outside: -1);
        Crosses(lua, short.MinValue, -32768, outside: 32768);
        Crosses(lua, ushort.MaxValue, 65535, outside: 65536);
        Crosses(lua, int.MinValue, int.MinValue, outside: 1L << 31);
        Crosses(lua, uint.MaxValue, uint.MaxValue, outside: -1);
        Crosses(lua, long.MinValue, long.MinValue, outside: null);
        Crosses(lua, ulong.MaxValue - 1, -2, outside: null);
        Crosses(lua, DayOfWeek.Sunday, 0, outside: 1L << 32);
        Crosses(lua, Small.Least, -128, outside: 128);
        Crosses(lua, Wide.Most, -1, outside: null);
    }

    [Fact]
    public void Other_nullable_structs_take_nil()
    {
        using LuaState lua = Open(LuaJitMode.Off);
        lua.AddType(new HostType<TimeSpan>("Span"));
        lua.Globals.Set("minute", (TimeSpan?)TimeSpan.FromMinutes(1));
        lua["seconds"] = HostFunction.Create((TimeSpan? span) => span?.TotalSeconds);
        lua["length"] = HostFunction.Create((ReadOnlyMemory<byte>? bytes) => bytes?.Length);
        lua["kind"] = HostFunction.Create((LuaValue? value) => value?.Kind.ToString());
        Assert.Equal([60.0, default, 2, default, "Table", default],
            lua.Run("return seconds(minute), seconds(), length('ab'), length(), kind({}), kind()"));
        Assert.EndsWith("(Span expected, got number)", ErrorOf(lua, "seconds(1)"));
        Assert.Equal(lua["math"], lua["math"].As<LuaValue?>());
        Assert.Null(LuaValue.Nil.As<LuaValue?>());
    }

    [Fact]
    public void No_integer_becomes_a_float_by_assignment()
    {
        const long Constant = 1;
        const ulong Account = 76561190000000001;
        LuaValue[] ones = [1, 1u, 1L, 1ul, Constant, (sbyte)1, (byte)1, (short)1, (ushort)1, '\u0001', (nint)1, (nuint)1];
        Assert.All(ones, one => Assert.Equal((LuaValueKind.Integer, 1), (one.Kind, one.As<int>())));
        Assert.Equal(LuaValueKind.Float, ((LuaValue)1f).Kind);

        using LuaState lua = Open(LuaJitMode.Off);
        lua["most"] = ulong.MaxValue;
        lua.Globals[Account] = "key";
        Assert.True(lua.Run<bool>("return math.type(most) == 'integer' and most == -1 and _G[76561190000000001] == 'key'"));
        Assert.Equal(Account, lua.Run<LuaFunction>("return function(id) return id end").Call<ulong>(Account));
    }

    [Fact]
    public void Casts_of_nullable_numbers_and_decimals_compile()
    {
        LuaValue?[] ones = [(int?)1, (long?)1, (byte?)1, (uint?)1, (ulong?)1, (LuaValue)(short?)1, (LuaValue)(char?)1, (LuaValue)1m];
        Assert.All(ones, one => Assert.Equal((LuaValueKind.Integer, 1), (one!.Value.Kind, one.Value.As<int>())));
        Assert.Equal(1.5, ((LuaValue)1.5m).As<double>());
        Assert.Throws<OverflowException>(() => (LuaValue)decimal.MaxValue);
    }

    [Theory]
    [InlineData("\uFEFF")]
    [InlineData("\uFEFF#!/usr/bin/env lua")]
    [InlineData("#!/usr/bin/env lua\r")]
    public async Task Source_text_may_start_as_a_file_does(string start)
    {
        string source = start + "\nreturn debug.getinfo(1).currentline .. '\uFEFF'";
        using var lua = new LuaState(Options(LuaJitMode.Off) with { ModuleLoader = name => LuaChunk.Compile(source, name) });
        Assert.Equal("2\uFEFF", lua.Run<string>(source));
        Assert.Equal("2\uFEFF", await lua.RunAsync<string>(source));
        Assert.Equal("2\uFEFF", lua.Run<string>("return require 'saved'"));
        Assert.Equal(2, Assert.Throws<LuaException>(() => LuaChunk.Compile(start + "\n\uFEFF", "twice.lua")).Line);
    }

    [Fact]
    public void Input_that_no_script_has_read_is_left_in_the_stream()
    {
        using var input = new MemoryStream(Encoding.UTF8.GetBytes("one\ntwo\n"));
        using (var lua = new LuaState(Options(LuaJitMode.Off) with { Input = input }))
        {
            Assert.Equal("one", lua.Run<string>("return io.read()"));
        }

        Assert.Equal(4, input.Position);
    }

    private static void Crosses<T>(LuaState lua, T value, long integer, long? outside)
        where T : struct
    {
        lua["same"] = HostFunction.Create((T? given) => given);
        lua.Globals.Set<T?>("value", value);
        Assert.Equal((LuaValueKind.Integer, integer), (lua["value"].Kind, lua["value"].As<long>()));
        Assert.Equal(value, lua["value"].As<T?>());
        Assert.Null(lua.Run<T?>("return"));
        lua.Run("""
            for _ = 1, 100 do
              assert(same(value) == value and same(value + 0.0) == value and same(tostring(value)) == value)
              assert(math.type(same(value)) == 'integer' and same(nil) == nil and same() == nil)
            end
            """);
        Assert.EndsWith("(number has no integer representation)", ErrorOf(lua, "same(0.5)"));
        Assert.EndsWith("(number expected, got boolean)", ErrorOf(lua, "same(false)"));
        if (outside is { } number)
        {
            lua["outside"] = number;
            Assert.EndsWith("(number out of range)", ErrorOf(lua, "same(outside)"));
        }
    }
}
