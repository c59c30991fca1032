using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Tests.Support;
using Perilune.Values;

namespace Perilune.Tests.Scheduling;

/// <summary>A broken rule of waiting stops the state, and no script sees it.</summary>
public class TokenTests
{
    public static TheoryData<string> Modes => Script.Modes;

    [Theory, MemberData(nameof(Modes))]
    public void A_token_that_was_never_given_out_is_refused(string mode) =>
        AssertStops(mode, "unknown, stale or used token", (rig, fiber) => rig.Machine.Dispatcher.Wake(fiber, rig.Submitted[^1].Token + 1));

    [Theory, MemberData(nameof(Modes))]
    public void The_token_of_an_earlier_wait_is_refused(string mode) =>
        AssertStops(mode, "unknown, stale or used token", (rig, fiber) => rig.Machine.Dispatcher.Wake(fiber, rig.Submitted[^2].Token));

    [Theory, MemberData(nameof(Modes))]
    public void The_token_of_another_fiber_is_refused(string mode) => AssertStops(mode, "unknown, stale or used token", (rig, fiber) =>
    {
        rig.Machine.Dispatcher.Start(VirtualMachine.NewFiber(rig.Load("request(0)")), 0);
        rig.Machine.Dispatcher.Wake(fiber, rig.Submitted[^1].Token);
    });

    [Theory, MemberData(nameof(Modes))]
    public void A_token_cannot_be_used_again_after_its_fiber_has_ended(string mode) => AssertStops(mode, "no resume point", (rig, fiber) =>
    {
        Assert.Equal(RunOutcome.Finished, rig.Machine.Dispatcher.Wake(fiber, rig.Submitted[^1].Token));
        rig.Machine.Dispatcher.Wake(fiber, rig.Submitted[^1].Token);
    });

    [Theory, MemberData(nameof(Modes))]
    public void A_replay_must_collect_its_operation(string mode) =>
        AssertStopsInExtern(mode, "did not collect", call => call.IsReplay ? call.Return() : call.Wait(new YieldOperation()));

    [Theory, MemberData(nameof(Modes))]
    public void A_replay_must_not_submit_again(string mode) =>
        AssertStopsInExtern(mode, "while it was being replayed", call => call.Wait(new YieldOperation()));

    [Theory, MemberData(nameof(Modes))]
    public void A_replay_must_collect_its_own_operation(string mode) =>
        AssertStopsInExtern(mode, "another operation",
            call => call.Collect(out Request _) ? call.Return() : call.Wait(new YieldOperation()));

    [Theory, MemberData(nameof(Modes))]
    public void A_wait_must_have_a_resume_point(string mode) =>
        AssertStopsInExtern(mode, "no resume point", call => call.Context.Wait(new YieldOperation()));

    [Fact]
    public async Task A_host_function_does_not_turn_a_broken_invariant_into_a_Lua_error()
    {
        using var lua = new LuaState();
        lua.Globals.Embedding.Machine.Globals.Set(LuaString.Literal("broken"), new Extern(call => call.Context.Wait(new YieldOperation())));
        lua["through"] = HostFunction.Create((LuaFunction function) => function.Call());
        await Assert.ThrowsAsync<InternalErrorException>(
            () => lua.RunAsync("require('fiber').yield() pcall(through, broken) caught = true"));
        Assert.True(lua["caught"].IsNil);
        Assert.Throws<InternalErrorException>(() => lua.Run("return"));
    }

    /// <summary>Takes a fiber to the last of many waits inside <c>pcall</c>, and then misuses it.</summary>
    private static void AssertStops(string mode, string reason, Action<Rig, Fiber> misuse)
    {
        using var rig = new Rig(mode);
        Fiber fiber = VirtualMachine.NewFiber(
            rig.Load("local function ask(i) return request(i) + 0 end for i = 1, 50 do caught = not pcall(ask, i) or nil end"));
        for (rig.Machine.Dispatcher.Start(fiber, 0); rig.Submitted.Count < 50;)
        {
            Assert.Equal(RunOutcome.Waiting, rig.Machine.Dispatcher.Wake(fiber, rig.Submitted[^1].Token));
        }

        AssertStopped(rig, reason, () => misuse(rig, fiber));
    }

    private static void AssertStopsInExtern(string mode, string reason, ExternBody body)
    {
        using var rig = new Rig(mode);
        rig.Define("broken", body);
        AssertStopped(rig, reason, () => rig.Run("xpcall(broken, function() caught = true end) caught = true"));
    }

    private static void AssertStopped(Rig rig, string reason, Action action)
    {
        InternalErrorException error = Assert.Throws<InternalErrorException>(action);
        Assert.Contains(reason, error.Message);
        Assert.True(rig.Machine.Globals.Get(LuaString.From("caught")).IsNil);
        Assert.Same(error, Assert.Throws<InternalErrorException>(() => rig.Run("return")));
    }
}
