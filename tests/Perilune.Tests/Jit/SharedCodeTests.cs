using System.Runtime.CompilerServices;
using System.Text;
using Perilune.Execution;
using Perilune.Hosting;
using Perilune.Libraries;
using Perilune.Runtime;
using Perilune.Tests.Support;
using Perilune.Values;

namespace Perilune.Tests.Jit;

/// <summary>Where shared and private code meet, and what bounds the shared parts.</summary>
public class SharedCodeTests
{
    [Fact]
    public void A_store_in_shared_code_reaches_private_code_that_had_folded_the_field()
    {
        // Other states compile the store, so this one's interpreter never sees it, and learns of it only by taking up their code.
        string key = "k" + Guid.NewGuid().ToString("N"), writer = $"return function(t, value) t.{key} = value end";
        using var reader = new ProgramRunner(Script.Options("optimizing"), new HostEnvironment());
        Assert.Null(reader.ErrorOf($$"""
            local settings = {{{key}} = 1}
            function read() return settings.{{key}} end
            function change(write) write(settings, 2) end
            for _ = 1, 20 do assert(read() == 1) end
            assert(require("perilune").tier(read) == 2)
            """));
        for (int state = 0; state < 3; state++)
        {
            Script.Run($"local write = load('{writer}')() for i = 1, 20 do write({{{key} = 0}}, i) end", JitSetting.Optimizing).Succeeded();
        }

        Assert.Null(reader.ErrorOf($"""
            local write = load('{writer}')()
            change(write)
            assert(read() == 2 and require("perilune").tier(write) == 2)
            """));
    }

    [Fact]
    public void A_later_load_that_stays_hot_earns_private_code()
    {
        Loadable chunk = Compile($"return function(n) return n + 1 end -- {Guid.NewGuid()}", isForHost: true);
        using var state = new ProgramRunner(Script.Options("auto"), new HostEnvironment());
        state.Machine.Load(chunk, state.Machine.Globals);
        Assert.Null(state.Call(state.Machine.Load(chunk, state.Machine.Globals), [], out Value[] results));
        LinkedFunction function = results[0].As<Closure>().Function;
        state.Machine.Globals.Set(LuaString.From("f"), results[0]);
        Assert.False(function.Chunk.IsResident);
        for (int round = 0; function.Running is not { IsShared: false, Tier: 2 }; round++)
        {
            Assert.InRange(round, 0, 100_000);
            Assert.Null(state.ErrorOf("require('perilune').interpret(function() for i = 1, 100000 do assert(f(i) == i + 1) end end)()"));
        }

        Assert.True(function.Chunk.IsResident);
    }

    [Fact]
    public void Code_that_keeps_failing_is_unlinked_before_its_replacement_is_ready() => Script.Run(
        $$"""
        local perilune = require "perilune"
        local function add(a, b) return a + b end
        perilune.interpret(function()
          repeat add(1, 2) until perilune.tier(add) == 2
          local before = perilune.stats().deopts
          for _ = 1, 100000 do assert(add(1.5, 2) == 3.5) end
          assert(perilune.stats().deopts - before < 200, perilune.stats().deopts - before)
        end)() -- {{Guid.NewGuid()}}
        """,
        JitSetting.Auto).Succeeded();

    [Fact]
    public void Joining_upvalues_discards_only_the_code_that_had_folded_them()
    {
        List<string> log = [];
        Script.Run(
            $$"""
            local perilune = require "perilune"
            local one, two, three = {1}, {2}, {3}
            local function joined() return one[1] end
            local function donor() return two[1] end
            local function bystander() return three[1] end
            perilune.interpret(function()
              for _ = 1, 20 do assert(joined() + donor() + bystander() == 6) end
              debug.upvaluejoin(joined, 1, donor, 1)
              assert(perilune.tier(joined) == 0 and perilune.tier(donor) == 2 and perilune.tier(bystander) == 2)
              for _ = 1, 20 do assert(joined() == 2) end
            end)() -- {{Guid.NewGuid()}}
            """,
            new JitOptions(JitSetting.Optimizing) { LogsEvents = true, Log = log.Add }).Succeeded();
        Assert.Equal("[jit] test.lua:3: code discarded", Assert.Single(log, line => line.EndsWith("discarded", StringComparison.Ordinal)));
    }

    [Fact]
    public void A_class_beyond_the_ids_of_its_layout_still_works_in_every_kind_of_code() => Script.Run(
        $$"""
        local source = [[
          local Class = {}
          Class.__index = Class
          local number = ...
          function Class:get() return self.x + number end
          local sum = 0
          for i = 1, 10 do
            local object = setmetatable({}, Class)
            object.x = i
            kept = object
            sum = sum + object:get()
          end
          return sum -- {{Guid.NewGuid()}}
        ]]
        for number = 1, {{SharedLayout.Variants + 200}} do assert(load(source)(number) == 55 + 10 * number) end
        """,
        JitSetting.Optimizing).Succeeded();

    [Fact]
    public void A_layout_is_freed_with_its_last_user_and_its_ids_are_used_again()
    {
        (WeakReference layout, int id) = NewLayout();
        Collect();
        Assert.False(layout.IsAlive);
        Assert.Contains(Enumerable.Range(0, 300_000), _ => NewLayout().Id == id);
    }

    [Fact]
    public void Shared_code_is_freed_with_its_chunk()
    {
        WeakReference code = CompileSharedCode();
        Assert.Contains(Enumerable.Range(0, 10), round =>
        {
            for (int chunk = 0; chunk < 300; chunk++)
            {
                Compile($"return {chunk} -- {Guid.NewGuid()}", isForHost: false);
            }

            Collect();
            return !code.IsAlive;
        });
    }

    [Fact]
    public void Text_that_is_loaded_once_evicts_none_that_is_loaded_often()
    {
        string text = $"return 1 -- {Guid.NewGuid()}";
        Loadable often = Compile(text, isForHost: false);
        Assert.Same(often, Compile(text, isForHost: false));
        for (int chunk = 0; chunk < 3000; chunk++)
        {
            Compile($"return {chunk} -- {text}", isForHost: false);
        }

        Assert.Same(often, Compile(text, isForHost: false));
    }

    [Fact]
    public void A_chunk_too_large_for_the_cache_is_shared_only_through_its_host()
    {
        string text = "return 1" + new string(' ', ChunkCache.MaxLength);
        Assert.NotSame(Compile(text, isForHost: true), Compile(text, isForHost: true));
        Assert.NotNull(Compile(text, isForHost: true).SharedUnder(0));
        Assert.Null(Compile(text, isForHost: false).SharedUnder(0));
    }

    private static Loadable Compile(string text, bool isForHost) =>
        ChunkCache.Compile(Encoding.UTF8.GetBytes(text), isDump: false, LuaString.From("=test"), isForHost, null, out _);

    private static void Collect()
    {
        for (int round = 0; round < 3; round++)
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static (WeakReference Layout, int Id) NewLayout()
    {
        int budget = 1;
        SharedLayout layout = SharedLayout.Root(0).With(LuaString.From(Guid.NewGuid().ToString()), ref budget)!;
        return (new WeakReference(layout), layout.Id);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference CompileSharedCode()
    {
        Loadable chunk = Compile($"local function f() end for _ = 1, 9 do f() end return f -- {Guid.NewGuid()}", isForHost: true);
        using var state = new ProgramRunner(Script.Options("baseline"), new HostEnvironment());
        Assert.Null(state.Call(state.Machine.Load(chunk, state.Machine.Globals), [], out Value[] results));
        CompiledCode code = results[0].As<Closure>().Function.Running!;
        Assert.True(code.IsShared);
        return new WeakReference(code);
    }
}
