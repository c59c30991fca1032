namespace Perilune.PublicApi.Tests;

public class ValueTests : StateTest
{
    [Theory, EveryMode]
    public void Results_keep_their_kinds(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        LuaValue[] results = lua.Run("return nil, true, math.mininteger, 2.0, 'é', {}, print, fiber.channel(), coroutine.create(print)");
        Assert.Equal(Enum.GetValues<LuaValueKind>(), results.Select(result => result.Kind));
        Assert.Equal([null, true, long.MinValue, 2.0, "é"], results[..5].Select(result => result.As<object?>()));
        Assert.Empty(lua.Run("return"));

        lua["list"] = lua.Run<LuaFunction>("return table.pack").Call(results)[0];
        Assert.Equal("suspended", lua.Run<string>("return coroutine.status(list[9])"));
    }

    [Fact]
    public void Numbers_convert_only_when_nothing_is_lost()
    {
        Assert.Equal(3, ((LuaValue)3.0).As<int>());
        Assert.Equal(16, ((LuaValue)"0x10").As<long>());
        Assert.Equal(255, ((LuaValue)255).As<byte>());
        Assert.Equal(ulong.MaxValue, ((LuaValue)(-1)).As<ulong>());
        Assert.Equal(DayOfWeek.Tuesday, ((LuaValue)2).As<DayOfWeek>());
        Assert.Equal(1.5f, ((LuaValue)1.5).As<float?>());
        Assert.Null(LuaValue.Nil.As<long?>());
        Assert.False(((LuaValue)256).TryAs(out byte _));
        Assert.False(((LuaValue)(-1)).TryAs(out uint _));
        Assert.False(((LuaValue)(1L << 31)).TryAs(out int _));
        Assert.False(((LuaValue)true).TryAs(out long? _));
        Assert.False(LuaValue.Nil.TryAs(out string? _));
        Assert.Contains("no integer representation", Assert.Throws<InvalidCastException>(() => ((LuaValue)1.5).As<long>()).Message);
    }

    [Fact]
    public void Equality_is_that_of_rawequal()
    {
        using LuaState lua = Open(LuaJitMode.Auto);
        Assert.True((LuaValue)1 == 1.0);
        Assert.False((LuaValue)double.NaN == double.NaN);
        Assert.Equal(6, new HashSet<LuaValue> { 1, 1.0, "a", lua.Run<LuaValue>("return 'a'"), true, false, lua.Globals, lua["_G"],
            double.NaN, double.NaN }.Count);
        Assert.Equal(lua.Globals, (object)lua.Run<LuaTable>("return _G"));
    }

    [Fact]
    public void Values_of_every_supported_type_enter_a_state()
    {
        using LuaState lua = Open(LuaJitMode.Auto);
        byte[] bytes = [0, 0xFF, 0xC0];
        LuaValue[] expected = [-5, 65535, 2, 0.5, 7, LuaValue.Nil, 9, 4, LuaValue.FromBytes(bytes), LuaValue.FromBytes(bytes)];
        LuaValue[] actual =
        [
            lua.CreateValue((sbyte)-5), lua.CreateValue(ushort.MaxValue), lua.CreateValue(DayOfWeek.Tuesday), lua.CreateValue(0.5f),
                lua.CreateValue<int?>(7),
            lua.CreateValue<bool?>(null), lua.CreateValue<object>(9), lua.CreateValue<object>(DayOfWeek.Thursday), lua.CreateValue(bytes),
            lua.CreateValue<ReadOnlyMemory<byte>>(bytes),
        ];
        Assert.Equal(expected, actual);
        Assert.Equal(bytes, actual[^1].As<byte[]>());
        Assert.Contains("AddType", Assert.Throws<ArgumentException>(() => lua.CreateValue(new Version())).Message);
    }

    [Theory, EveryMode]
    public void Tables_are_shared_with_scripts_and_accessed_raw(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        LuaTable table = lua.CreateTable();
        (table[1], table[2.0], table["name"], lua["t"]) = (10, 20, "x", table);
        table.Metatable = lua.Run<LuaTable>("return { __index = function(_, key) return key end }");
        Assert.Equal("30xmissing", lua.Run<string>("t[3] = 30 return t[1] + t[2] .. t.name .. t.missing"));
        Assert.Equal(3, table.Length);
        Assert.True(table["missing"].IsNil);
        Assert.True(table[LuaValue.Nil].IsNil);
        Assert.Equal(["1=10", "2=20", "3=30", "name=x"], table.Select(entry => $"{entry.Key}={entry.Value}").Order());
        foreach ((LuaValue key, _) in table)
        {
            table[key] = LuaValue.Nil;
        }

        Assert.Empty(table);
        Assert.Throws<ArgumentException>(() => table[LuaValue.Nil] = 1);
        Assert.Throws<ArgumentException>(() => table[double.NaN] = 1);
    }

    [Theory, EveryMode]
    public void Hot_code_sees_what_the_host_changes(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        lua["step"] = 1;
        lua["bump"] = HostFunction.Create((long i) => lua["step"] = i == 500 ? 2 : lua["step"]);
        LuaFunction sum = lua.Run<LuaFunction>("return function() local s = 0 for i = 1, 1000 do s = s + step bump(i) end return s end");
        Assert.Equal(1500, sum.Call<long>());
        lua["step"] = 10;
        Assert.Equal(6000, sum.Call<long>());
    }

    [Fact]
    public void An_object_cannot_enter_another_state()
    {
        using LuaState first = Open(LuaJitMode.Auto), second = Open(LuaJitMode.Auto);
        Assert.Contains("another Lua state", Assert.Throws<ArgumentException>(() => second["t"] = first.CreateTable()).Message);
        Assert.Throws<ArgumentException>(() => second["print"].As<LuaFunction>().Call(first.Globals));
        second["text"] = first.Run<LuaValue>("return ('x'):rep(100) .. 'y'");
        Assert.Equal(101, second.Run<int>("return #text"));
    }

    [Theory, EveryMode]
    public void What_the_host_holds_is_alive(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        lua.Run("weak = setmetatable({}, { __mode = 'k' })");
        LuaTable[] held = [.. Enumerable.Range(0, 200).Select(_ => lua.Run<LuaTable>("local t = {} weak[t], weak[{}] = 1, 1 return t"))];
        GC.Collect();
        Assert.Equal(200, lua.Run<int>("collectgarbage() local n = 0 for _ in pairs(weak) do n = n + 1 end return n"));
        GC.KeepAlive(held);
    }
}
