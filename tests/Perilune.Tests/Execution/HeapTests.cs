using System.Runtime.CompilerServices;
using Perilune.Execution;
using Perilune.Hosting;
using Perilune.Libraries;
using Perilune.Runtime;
using Perilune.Tests.Support;
using Perilune.Values;

namespace Perilune.Tests.Execution;

/// <summary>What scripts cannot see of the heap pass. The rest is in <c>tests/lua/heap</c>.</summary>
public sealed class HeapTests : IDisposable
{
    private readonly ProgramRunner _state =
        new(new JitOptions(JitSetting.Off), new HostEnvironment { Input = Stream.Null, Output = Stream.Null, Error = Stream.Null });

    public void Dispose() => _state.Dispose();

    [Theory]
    [InlineData("io.write(1) setmetatable({}, { __index = {} })", false)]
    [InlineData("collectgarbage() collectgarbage 'count'", false)]
    [InlineData("Kept = setmetatable({}, { __gc = type })", true)]
    [InlineData("setmetatable({}, { __gc = type }) collectgarbage() collectgarbage()", false)]
    [InlineData("setmetatable({}, { __mode = 'k' })", true)]
    [InlineData("getmetatable(setmetatable({}, {})).__mode = 'v'", true)]
    [InlineData("setmetatable({}, { __mode = 'k' }) collectgarbage 'stop'", false)]
    public void Only_weak_tables_and_pending_finalizers_are_paced(string source, bool isPaced)
    {
        Run(source);
        Assert.Equal(isPaced, _state.Machine.Heap.Pacer.IsOn);
    }

    [Fact]
    public void The_room_that_garbage_took_in_a_weak_table_hardly_delays_the_next_pass()
    {
        Run("collectgarbage 'stop' Weak = setmetatable({}, { __mode = 'v' }) for i = 1, 200000 do Weak[i] = {} end collectgarbage()");
        Collector heap = _state.Machine.Heap;
        Assert.InRange(heap.Pacer.Allowance, 1, heap.LiveBytes / 4);
    }

    [Theory]
    [MemberData(nameof(Script.Modes), MemberType = typeof(Script))]
    public void The_error_of_a_finalizer_is_a_warning(string mode)
    {
        ScriptResult result = Script.Run(
            """
            warn "@on"
            for _, finalizer in ipairs { function() error "text" end, function() error {} end, true } do
              setmetatable({}, { __gc = finalizer })
              collectgarbage()
            end
            """,
            Script.Options(mode)).Succeeded();
        Assert.Equal(
            """
            Lua warning: error in __gc (test.lua:2: text)
            Lua warning: error in __gc (error object is not a string)
            Lua warning: error in __gc (attempt to call a boolean value (metamethod '__gc'))

            """,
            result.ErrorOutput);
    }

    [Fact]
    public void Nothing_is_cleared_while_frames_lie_under_a_host_function()
    {
        _state.Machine.Globals.Set(LuaString.From("nested"), new Extern(call =>
        {
            SynchronousCalls calls = call.Machine.SynchronousCalls;
            return call.Return(calls.Run(calls.Prepare(call[1].As<LuaObject>(), 0), 0));
        }));
        Run(
            """
            local weak, finalized = setmetatable({}, { __mode = "v" }), false
            local held = { setmetatable({}, { __gc = function() finalized = true end }) }
            weak.held, weak.loose = held[1], {}
            collectgarbage "stop"
            for passes = 120, 130 do
              assert(nested(function() for _ = 1, passes do collectgarbage() end end))
              assert(weak.loose or passes > 120)
              collectgarbage()
              assert(weak.held and not weak.loose and not finalized)
            end
            """);
    }

    [Fact]
    public void A_pass_lets_go_of_dead_slots_and_removed_keys()
    {
        List<WeakReference> watched = [];
        _state.Machine.Globals.Set(LuaString.From("watch"), new Extern(call =>
        {
            watched.Add(new WeakReference(call[1].Reference));
            return call.Return(call[1]);
        }));
        Run(
            """
            Index = { [watch {}] = 1 }
            Index[next(Index)] = nil
            Suspended = coroutine.wrap(function() do local a, b, c, ended = 1, 2, 3, watch {} end coroutine.yield() end)
            Finished = coroutine.create(function() local a, b, last = 1, 2, watch {} end)
            Suspended()
            coroutine.resume(Finished)
            collectgarbage()
            """);
        GC.Collect();
        Assert.Equal([false, false, false], watched.Select(reference => reference.IsAlive));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Run(string source) =>
        Assert.Null(_state.ErrorOf(source));
}
