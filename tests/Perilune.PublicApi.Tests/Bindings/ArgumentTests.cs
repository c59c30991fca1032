namespace Perilune.PublicApi.Tests.Bindings;

/// <summary>How the arguments of a method are read, and what is said when they are wrong.</summary>
public sealed class ArgumentTests : StateTest
{
    private const string Hint = ", a method to call with ':' and not '.'";

    [Theory]
    [EveryMode]
    public void A_dot_for_a_colon_is_named(LuaJitMode mode)
    {
        using LuaState lua = OpenWithLedger(mode);
        Assert.EndsWith($"bad argument #1 to 'Pay'{Hint} (Ledger expected, got number)", ErrorOf(lua, "ledger.Pay(3)"));
        Assert.EndsWith($"bad argument #1 to 'add'{Hint} (List expected, got string)", ErrorOf(lua, "list.add('x')"));
        Assert.All(
            [
                "ledger.Pay()", "return ledger.Pay(3)", "local pay = ledger.Pay pay(3)", "ledger.Merge(ledger)", "ledger.Choose(1)",
                "ledger.Choose({})", "ledger.Settle(1)", "tally.Add(1)", "for i = 1, 1000 do ledger.Pay(i < 1000 and ledger or 3, 3) end",
            ],
            statement => Assert.Contains(Hint, ErrorOf(lua, statement)));
    }

    [Theory]
    [EveryMode]
    public void Other_bad_arguments_are_not_blamed_on_a_dot(LuaJitMode mode)
    {
        using LuaState lua = OpenWithLedger(mode);
        Assert.All(["ledger:Pay({})", "ledger:Merge()", "Ledger.Audit(3)", "Ledger.Audit(ledger, {})", "ledger:Choose({})", "list:add({})"],
            statement => Assert.DoesNotContain(Hint, ErrorOf(lua, statement)));
    }

    [Fact]
    public void Nullable_parameters_convert_and_keep_their_defaults()
    {
        using LuaState lua = OpenWithLedger(LuaJitMode.Off);
        Assert.Equal(["80 Monday 18446744073709551615", " Friday 18446744073709551615", "7 Sunday 9007199254740993"],
            lua.Run("return ledger:Book(80, 1), ledger:Book(), ledger:Book(7, 0, 9007199254740993)"));
    }

    [Fact]
    public void A_negative_number_prefers_a_signed_overload()
    {
        using LuaState lua = OpenWithLedger(LuaJitMode.Off);
        Assert.Equal(["ulong 1", "int -1", "ulong 9223372036854775808", "double 0.5"],
            lua.Run("return ledger:Choose(1), ledger:Choose(-1), ledger:Choose(1 << 63), ledger:Choose(0.5)"));
    }

    private LuaState OpenWithLedger(LuaJitMode mode)
    {
        LuaState lua = Open(mode);
        lua.AddType(LedgerBinding.Type);
        lua.AddType(TallyBinding.Type);
        lua.AddType(new HostType<List<string>>("List")
            .WithMethod("add", HostFunction.Create((List<string> list, string item) => list.Add(item))));
        lua["Ledger"] = LedgerBinding.AddStatics(lua);
        lua.Globals.Set("ledger", new Ledger());
        lua.Globals.Set("tally", default(Tally));
        lua.Globals.Set("list", new List<string>());
        return lua;
    }
}

[LuaType(IncludeStatics = true)]
internal sealed class Ledger
{
    private long _balance;

    public static long Audit(Ledger ledger, int year) => ledger._balance + year;

    public void Pay(int amount) => _balance += amount;

    public void Merge(Ledger other) => _balance += other._balance;

    public Task<long> Settle(int fee) => Task.FromResult(_balance - fee);

    public string Book(ushort? port, DayOfWeek? day = DayOfWeek.Friday, ulong? id = ulong.MaxValue) => Enter($"{port} {day} {id}");

    public string Choose(int number) => Enter($"int {number}");

    public string Choose(ulong number) => Enter($"ulong {number}");

    public string Choose(double number) => Enter($"double {number}");

    private string Enter(FormattableString entry)
    {
        _balance++;
        return FormattableString.Invariant(entry);
    }
}

[LuaType]
internal struct Tally
{
    private int _count;

    public int Add(int count) => _count += count;
}
