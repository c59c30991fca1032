namespace Perilune.PublicApi.Tests;

public class HostTypeTests : StateTest
{
    private static readonly HostType<IStore> StoreType = new HostType<IStore>("Store")
        .WithMethod("load", HostFunction.Create((IStore store, string key) => store.LoadAsync(key)))
        .WithAccessors("latest", HostFunction.Create((IStore store) => store.LoadAsync("latest")), null);

    private static readonly HostType<Player> PlayerType = new HostType<Player>("Player")
        .WithProperty("health", player => player.Health, (player, value) => player.Health = value)
        .WithProperty("name", player => player.Name)
        .WithMethod("heal", HostFunction.Create((Player player, int amount) => player.Health += amount))
        .WithIndexer(
            HostFunction.Create((Player player, LuaValue key) => key.TryAs(out int slot) ? player.Items.GetValueOrDefault(slot) : null),
            HostFunction.Create((Player player, int slot, string item) => { player.Items[slot] = item; }))
        .WithOperator(HostOperator.Length, HostFunction.Create((Player player) => player.Items.Count))
        .WithOperator(HostOperator.ToText, HostFunction.Create((Player player) => player.Name));

    private static readonly HostType<Point> PointType = new HostType<Point>("Point")
        .WithAccessors("x", HostFunction.Create((Point point) => point.X),
            HostFunction.FromCallback(call => call.Return(call.GetReference<Point>(0).X = call.Get<double>(1))))
        .WithOperator(HostOperator.Add, HostFunction.Create((Point left, Point right) => new Point(left.X + right.X)))
        .WithOperator(HostOperator.Equal, HostFunction.Create((Point left, Point right) => left == right));

    private interface IStore
    {
        Task<string> LoadAsync(string key);
    }

    [Theory, EveryMode]
    public void Scripts_reach_the_chosen_members_and_no_others(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        var player = new Player("Ada");
        lua.AddType(PlayerType);
        lua.Globals.Set("player", player);
        lua.Globals.Set<object>("same", player);
        lua.Run("""
            for i = 1, 200 do
              player.health = player.health + 1
              assert(player:heal(1) == i * 2)
              player[i] = 'item' .. i
            end
            assert(#player == 200 and player[7] == 'item7' and tostring(player) == 'Ada' and rawequal(player, same))
            assert(player.Name == nil and player.GetType == nil and getmetatable(player) == false)
            """);
        Assert.Equal(400, player.Health);
        Assert.Same(player, lua["player"].As<Player>());
        Assert.Same(player, lua["player"].As<object>());
        Assert.EndsWith("member 'name' of Player is read-only", ErrorOf(lua, "player.name = 'x'"));
        Assert.EndsWith("bad value for member 'health' of Player (number expected, got table)", ErrorOf(lua, "player.health = {}"));
        Assert.EndsWith("(Player expected, got number)", ErrorOf(lua, "player.heal(1)"));
        Assert.Throws<ArgumentException>(() => lua.AddType(PlayerType));
    }

    [Theory, EveryMode]
    public void A_struct_is_copied_in_and_changed_in_place(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        lua.AddType(PointType);
        lua.AddType(PlayerType);
        lua["point"] = HostFunction.Create((double x) => new Point(x));
        lua.Globals.Set("player", new Player("Ada"));
        Assert.Equal(new Point(300), lua.Run<Point>("""
            local sum = point(0)
            for _ = 1, 100 do
              sum = sum + point(1)
              sum.x = sum.x + 2
            end
            assert(sum == point(300) and sum ~= point(1) and sum ~= player and sum ~= io.stdout)
            return sum
            """));
        Assert.EndsWith("Point has no member 'y' to set", ErrorOf(lua, "point(1).y = 1"));
    }

    [Theory, EveryMode]
    public async Task A_method_of_an_interface_can_wait(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        lua.AddType(StoreType);
        LuaFunction use = lua.Run<LuaFunction>("""
            return function(store)
              local text
              for i = 1, 50 do text = store:load('key' .. i) .. store.latest end
              return text
            end
            """);
        Assert.Equal("KEY50LATEST", await use.CallAsync<string>(lua.CreateValue(new Store())).WaitAsync(Patience));
    }

    [Theory, EveryMode]
    public void An_object_gets_the_description_of_its_nearest_class(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        lua.AddType(PlayerType);
        lua.Globals.Set("plain", new Wizard());
        lua.AddType(new HostType<Wizard>("Wizard").WithProperty("name", _ => "secret").WithMembersOf(PlayerType));
        lua.Globals.Set<Player>("wizard", new Wizard());
        Assert.Equal("Merlin secret 5", lua.Run<string>("return plain.name .. ' ' .. wizard.name .. ' ' .. wizard:heal(5)"));
        Assert.Throws<ArgumentException>(() => PlayerType.WithMembersOf(StoreType));
    }

    [Fact]
    public void Every_operator_reaches_its_function()
    {
        using LuaState lua = Open(LuaJitMode.Auto);
        List<HostOperator> seen = [];
        var type = new HostType<Player>("Player");
        foreach (HostOperator kind in Enum.GetValues<HostOperator>())
        {
            type = type.WithOperator(kind, HostFunction.Create(() =>
            {
                seen.Add(kind);
                return "";
            }));
        }

        lua.AddType(type);
        lua.Load(LuaChunk.Compile("""
            local a, b = ...
            local _ = { a + 1, a - 1, a * 1, a / 1, a // 1, a % 1, a ^ 1, -a, a & 1, a | 1, a ~ 1, ~a, a << 1, a >> 1, a .. 1, #a,
              a == b, a < b, a <= b, a(), tostring(a), pairs(a) }
            local _ <close> = a
            """)).Call(lua.CreateValue(new Player("a")), lua.CreateValue(new Player("b")));
        Assert.Equal(Enum.GetValues<HostOperator>(), seen);
    }

    private record struct Point(double X)
    {
        public double X = X;
    }

    private class Player(string name)
    {
        public string Name => name;

        public int Health { get; set; }

        public Dictionary<int, string> Items { get; } = [];
    }

    private sealed class Wizard() : Player("Merlin");

    private sealed class Store : IStore
    {
        public async Task<string> LoadAsync(string key)
        {
            await Task.Yield();
            return key.ToUpperInvariant();
        }
    }
}
