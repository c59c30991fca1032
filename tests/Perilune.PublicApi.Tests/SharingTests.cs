using System.Runtime.CompilerServices;

namespace Perilune.PublicApi.Tests;

/// <summary>States that load one chunk share its machine code, and nothing else.</summary>
public class SharingTests
{
    private const string Shop = """
        rate = 10
        Item = {}
        Item.__index = Item
        function Item:total() return self.price * self.count + rate end
        local function item(price, count) return setmetatable({price = price, count = count}, Item) end
        local calls = 0
        return function(price)
          local sum = 0
          for count = 1, 20 do sum = sum + item(price, count):total() + #("x"):rep(2) + math.abs(-1) end
          calls = calls + 1
          return sum, calls
        end
        """;

    private const long UsualSum = (3 * 210) + (20 * 13);

    public static TheoryData<LuaJitMode> Modes => [LuaJitMode.Auto, LuaJitMode.Baseline, LuaJitMode.Optimizing, LuaJitMode.Stress];

    public static TheoryData<string> Ways => ["chunk", "run", "load", "dump", "require"];

    [Fact]
    public void A_second_state_runs_the_code_that_the_first_compiled()
    {
        LuaChunk chunk =
            LuaChunk.Compile(Unique("local function square(n) return n * n end for i = 1, ... do square(i) end return square"));
        using LuaState first = NewState(LuaJitMode.Baseline), second = NewState(LuaJitMode.Baseline);
        LuaFunction main = first.Load(chunk);
        Assert.All([50, 0, 50], count => main.Call(count));
        Assert.NotEqual(0, Compilations(first));

        LuaFunction square = second.Load(chunk).Call<LuaFunction>(0);
        Assert.Equal((49, 1, 0), (square.Call<long>(7), Tier(second, square), Compilations(second)));
        Assert.NotEqual(0, Stat(second, "shared_functions"));
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void Short_lived_states_come_to_start_in_compiled_code(LuaJitMode mode)
    {
        LuaChunk chunk = LuaChunk.Compile(Unique(Shop));
        WarmUp(mode, lua => lua.Load(chunk).Call<LuaFunction>(), mode == LuaJitMode.Baseline ? 1 : 2);
    }

    [Theory]
    [MemberData(nameof(Ways))]
    public void The_same_text_is_shared_however_it_is_compiled(string way)
    {
        string text = Unique(Shop);
        WarmUp(LuaJitMode.Baseline, lua =>
        {
            lua["text"] = text;
            return way switch
            {
                "chunk" => lua.Load(LuaChunk.Compile(text, "shop.lua")).Call<LuaFunction>(),
                "run" => lua.Run<LuaFunction>(text),
                "load" => lua.Run<LuaFunction>("return load(text)()"),
                "dump" => lua.Run<LuaFunction>("return load(string.dump(load(text)))()"),
                _ => lua.Run<LuaFunction>("return (require 'shop')"),
            };
        }, 1, name => name == "shop" ? LuaChunk.Compile(text, name) : null);
    }

    [Fact]
    public void One_text_under_two_names_gives_each_its_own_positions()
    {
        using LuaState lua = NewState(LuaJitMode.Baseline);
        foreach (string name in new[] { "a.lua", "b.lua", "a.lua" })
        {
            Assert.Equal(name, Assert.Throws<LuaException>(() => lua.Load(LuaChunk.Compile("error('no')", name)).Call()).File);
        }
    }

    [Fact]
    public void A_chunk_that_one_state_loads_again_is_hot()
    {
        LuaChunk chunk = LuaChunk.Compile(Unique(Shop));
        using LuaState lua = NewState(LuaJitMode.Baseline);
        for (int load = 0; load < 10; load++)
        {
            lua.Load(chunk).Call<LuaFunction>().Call(3);
        }

        long before = Compilations(lua);
        LuaFunction handler = lua.Load(chunk).Call<LuaFunction>();
        Assert.Equal((1, UsualSum), (Tier(lua, handler), handler.Call<long>(3)));
        Assert.Equal(before, Compilations(lua));
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void A_state_that_changes_its_world_gets_its_own_results_and_leaves_the_others_their_code(LuaJitMode mode)
    {
        LuaChunk chunk = LuaChunk.Compile(Unique(Shop));
        int tier = mode == LuaJitMode.Baseline ? 1 : 2;
        WarmUp(mode, lua => lua.Load(chunk).Call<LuaFunction>(), tier);

        using (LuaState odd = NewState(mode))
        {
            LuaFunction handler = odd.Load(chunk).Call<LuaFunction>();
            foreach ((string change, LuaValue price, double sum) in new (string, LuaValue, double)[]
            {
                ("rate = 0", 3, UsualSum - 200), ("math.abs = function() return 2 end", 3, UsualSum - 180),
                ("string.rep = function() return '' end", 3, UsualSum - 220), ("", 0.5, 145), ("", "2", 460),
                ("function Item:total() return 1 end", 3, 60), ("Item.__index = function() return function() return 2 end end", 3, 80),
            })
            {
                odd.Run(change);
                Assert.All(Enumerable.Range(0, 200), _ => Assert.Equal(sum, handler.Call<double>(price)));
            }
        }

        using LuaState next = NewState(mode);
        LuaFunction usual = next.Load(chunk).Call<LuaFunction>();
        Assert.Equal((tier, (UsualSum, 1)), (Tier(next, usual), Serve(usual)));
        Assert.True(mode == LuaJitMode.Stress || Stat(next, "deopts") == 0);
    }

    [Fact]
    public void Failures_in_many_states_get_the_shared_code_replaced()
    {
        LuaChunk chunk = LuaChunk.Compile(Unique(Shop));
        WarmUp(LuaJitMode.Baseline, lua => lua.Load(chunk).Call<LuaFunction>(), 1);
        Assert.Contains(Enumerable.Range(0, 100), _ =>
        {
            using LuaState lua = NewState(LuaJitMode.Baseline);
            Assert.Equal(365, lua.Load(chunk).Call<LuaFunction>().Call<double>(0.5));
            return Stat(lua, "deopts") + Compilations(lua) == 0;
        });
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void States_on_many_threads_see_only_their_own_values(LuaJitMode mode)
    {
        LuaChunk chunk = LuaChunk.Compile(Unique(Shop));
        Parallel.For(0, 200, number =>
        {
            using LuaState lua = NewState(mode);
            LuaFunction handler = lua.Load(chunk).Call<LuaFunction>();
            lua["rate"] = number;
            for (int call = 1; call <= 10; call++)
            {
                Assert.Equal(((3L * 210) + (20 * (number + 3)), call), Serve(handler));
            }
        });
    }

    [Fact]
    public void A_function_that_one_state_keeps_interpreted_is_not_inlined_there_and_stays_compiled_elsewhere()
    {
        LuaChunk chunk = LuaChunk.Compile(Unique(Shop));
        WarmUp(LuaJitMode.Optimizing, lua => lua.Load(chunk).Call<LuaFunction>(), 2);
        using LuaState watched = NewState(LuaJitMode.Optimizing), other = NewState(LuaJitMode.Optimizing);
        LuaFunction handler = watched.Load(chunk).Call<LuaFunction>();
        watched.Run("require('perilune').interpret(Item.total)");
        Assert.Equal(UsualSum, handler.Call<long>(3));
        Assert.Equal(0, Tier(watched, watched.Run<LuaFunction>("return Item.total")));
        Assert.NotEqual(0, Stat(watched, "deopts"));

        other.Load(chunk).Call();
        Assert.Equal(2, Tier(other, other.Run<LuaFunction>("return Item.total")));
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void Shared_code_keeps_no_state_alive(LuaJitMode mode)
    {
        LuaChunk chunk = LuaChunk.Compile(Unique("local f = ... local t = {f = f} for i = 1, 200 do t.n = t.f(i) end return t.n"));
        WeakReference[] states = [.. Enumerable.Range(0, 200).Select(_ => RunAndForget(chunk, mode))];
        for (int round = 0; round < 3; round++)
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
        }

        // The compiler may have the first state's own graph in its hands.
        Assert.InRange(states.Count(state => state.IsAlive), 0, 1);
        GC.KeepAlive(chunk);
    }

    private static (long Sum, long Calls) Serve(LuaFunction handler)
    {
        LuaValue[] results = handler.Call(3);
        return (results[0].As<long>(), results[1].As<long>());
    }

    /// <summary>Text that no other test has compiled.</summary>
    private static string Unique(string text) => $"{text} -- {Guid.NewGuid()}";

    private static LuaState NewState(LuaJitMode mode, Func<string, LuaChunk?>? modules = null) =>
        new(new LuaOptions { Jit = mode, ModuleLoader = modules });

    private static long Stat(LuaState lua, string name) =>
        lua.Run<LuaFunction>(Unique("return require('perilune').stats")).Call<LuaTable>()[name].As<long>();

    private static long Compilations(LuaState lua) => Stat(lua, "baseline_compiles") + Stat(lua, "optimizing_compiles");

    private static int Tier(LuaState lua, LuaFunction function) =>
        lua.Run<LuaFunction>(Unique("return require('perilune').tier")).Call<int>(function);

    /// <summary>
    /// Serves one request in each new state, until several in a row have found all their code ready, however slow the compiler.
    /// </summary>
    private static void WarmUp(LuaJitMode mode, Func<LuaState, LuaFunction> open, int tier, Func<string, LuaChunk?>? modules = null)
    {
        for (int states = 0, ready = 0; ready < 5; states++)
        {
            Assert.InRange(states, 0, mode == LuaJitMode.Auto ? 5_000_000 : 2000);
            using LuaState lua = NewState(mode, modules);
            LuaFunction handler = open(lua);
            bool wasCompiled = Tier(lua, handler) == tier;
            Assert.Equal((UsualSum, 1), Serve(handler));
            ready = wasCompiled && Compilations(lua) == 0 ? ready + 1 : 0;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference RunAndForget(LuaChunk chunk, LuaJitMode mode)
    {
        LuaState lua = NewState(mode);
        lua["f"] = HostFunction.Create((long n) => n + (lua.Globals is null ? 1 : 0));
        Assert.Equal(200, lua.Load(chunk).Call<long>(lua["f"]));
        return new WeakReference(lua);
    }
}
