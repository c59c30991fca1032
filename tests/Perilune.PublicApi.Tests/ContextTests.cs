using System.Collections.Concurrent;

namespace Perilune.PublicApi.Tests;

/// <summary>A fiber goes on where an asynchronous method would, with its own ambient values.</summary>
public class ContextTests : StateTest
{
    private const string Where = "fiber.sleep(1) local first = where() return first .. ' ' .. later() .. ' ' .. where()";

    [Theory, EveryMode]
    public async Task Each_call_goes_on_in_the_context_or_scheduler_of_its_own_caller(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        using Window left = new("left"), right = new("right");
        TaskScheduler scheduler = new ConcurrentExclusiveSchedulerPair().ExclusiveScheduler;
        string Place() => Window.Name ?? (TaskScheduler.Current == scheduler ? "scheduler" : "pool");
        lua["where"] = HostFunction.Create(Place);
        lua["later"] = HostFunction.Create(async () =>
        {
            await Task.Yield();
            return Place();
        });

        Task<string>[] calls =
        [
            await left.Invoke(() => lua.RunAsync<string>(Where)),
            await Task.Factory.StartNew(() => lua.RunAsync<string>(Where), default, TaskCreationOptions.None, scheduler),
            await right.Invoke(() => lua.RunAsync<string>(Where)),
            await OnPool(() => lua.RunAsync<string>(Where)),
        ];
        Clock.Advance(TimeSpan.FromSeconds(1));
        Assert.Equal(["left left left", "scheduler scheduler scheduler", "right right right", "pool pool pool"],
            await Task.WhenAll(calls).WaitAsync(Patience));
    }

    [Theory, EveryMode]
    public async Task A_context_that_is_busy_holds_up_only_its_own_fibers(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        using var window = new Window("window");
        using var release = new ManualResetEventSlim();
        Task<int> free = await OnPool(() => lua.RunAsync<int>("fiber.sleep(1) return 1"));
        Task<int> held = await window.Invoke(() => lua.RunAsync<int>("fiber.sleep(1) return 2"));
        Task<bool> blocked = window.Invoke(() => release.Wait(Patience));
        Clock.Advance(TimeSpan.FromSeconds(1));
        Assert.Equal((1, false), (await free.WaitAsync(Patience), held.IsCompleted));
        release.Set();
        Assert.Equal((2, true), (await held.WaitAsync(Patience), await blocked));
    }

    [Theory, EveryMode]
    public async Task A_fiber_keeps_the_ambient_values_that_it_sets_and_passes_them_only_to_its_children(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        var scope = new AsyncLocal<string>();
        lua["open"] = HostFunction.Create((string name) => { scope.Value = name; });
        lua["current"] = HostFunction.Create(() => scope.Value ?? "none");
        Assert.Equal("none outer inner outer", await lua.RunAsync<string>("""
            local early = fiber.spawn(current)
            open "outer"
            local late = fiber.spawn(function() local seen = current() open "inner" fiber.yield() return seen .. " " .. current() end)
            return select(2, early:join()) .. " " .. select(2, late:join()) .. " " .. current()
            """).WaitAsync(Patience));
        Assert.Null(scope.Value);
    }

    [Theory, EveryMode]
    public void Suppressed_flow_shows_no_fiber_the_values_of_another(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        var tenant = new AsyncLocal<string> { Value = "first" };
        lua["current"] = HostFunction.Create(() => tenant.Value ?? "none");
        LuaFunction current = lua["current"].As<LuaFunction>();
        LuaFiber first = current.Spawn();
        tenant.Value = "loop";
        using (ExecutionContext.SuppressFlow())
        {
            LuaFiber second = current.Spawn();
            lua.RunSlice(Patience);
            Assert.Equal(("first", "none", "loop"), (first.Results![0].As<string>(), second.Results![0].As<string>(), tenant.Value));
        }
    }

    [Theory, EveryMode]
    public async Task A_function_may_block_on_a_task_under_an_asynchronous_one(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        static async Task<int> Seven()
        {
            await Task.Yield();
            return 7;
        }

        lua["block"] = HostFunction.Create(() => Seven().WaitAsync(Patience).GetAwaiter().GetResult());
        lua["through"] = HostFunction.Create(async (LuaFunction body) =>
        {
            int before = body.Call<int>();
            await Task.Yield();
            return before + body.Call<int>();
        });
        Assert.Equal(14, await lua.RunAsync<int>("return through(block)"));
    }

    [Theory, EveryMode]
    public async Task A_fiber_that_yields_in_a_slice_is_left_alone_by_an_asynchronous_call(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        lua.Run("ticks = 0 fiber.spawn(function() for _ = 1, 5 do ticks = ticks + 1 fiber.yield() end end)");
        lua.RunSlice(Patience);
        Assert.Equal(1, await lua.RunAsync<int>("for _ = 1, 100 do fiber.yield() end return ticks").WaitAsync(Patience));
        lua.RunSlice(Patience);
        Assert.Equal(2, lua["ticks"].As<int>());
        await lua.RunFibersAsync().WaitAsync(Patience);
        Assert.Equal(5, lua["ticks"].As<int>());
    }

    [Theory, EveryMode]
    public void Asynchronous_calls_can_be_kept_to_slices(LuaJitMode mode)
    {
        using var lua = new LuaState(Options(mode) with { RunsOnlyInSlices = true });
        List<int> threads = [];
        lua["note"] = HostFunction.Create(() => threads.Add(Environment.CurrentManagedThreadId));
        Task<int> call = lua.RunAsync<int>("local fiber = require 'fiber' note() fiber.yield() note() fiber.sleep(1) note() return 7");
        Task all = lua.RunFibersAsync();
        Assert.Empty(threads);
        Assert.Equal((true, 1), (lua.RunSlice(Patience), threads.Count));
        Assert.Equal((true, 2), (lua.RunSlice(Patience), threads.Count));
        Clock.Advance(TimeSpan.FromSeconds(1));
        Assert.Equal((false, false), (call.IsCompleted, all.IsCompleted));
        Assert.False(lua.RunSlice(Patience));
        Assert.Equal((true, true), (call.IsCompletedSuccessfully, all.IsCompletedSuccessfully));
        Assert.Equal(Enumerable.Repeat(Environment.CurrentManagedThreadId, 3), threads);
    }

    private static Task<T> OnPool<T>(Func<T> work) => Task.Factory.StartNew(work, default, TaskCreationOptions.None, TaskScheduler.Default);

    /// <summary>A thread with a message loop.</summary>
    private sealed class Window : SynchronizationContext, IDisposable
    {
        private readonly BlockingCollection<Action> _queue = [];

        public Window(string name) => new Thread(() =>
        {
            Name = name;
            SetSynchronizationContext(this);
            foreach (Action work in _queue.GetConsumingEnumerable())
            {
                work();
            }
        })
        { IsBackground = true }.Start();

        [field: ThreadStatic]
        public static string? Name { get; private set; }

        public Task<T> Invoke<T>(Func<T> work)
        {
            var done = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
            _queue.Add(() => done.SetResult(work()));
            return done.Task;
        }

        public override void Post(SendOrPostCallback d, object? state)
        {
            lock (_queue)
            {
                if (!_queue.IsAddingCompleted)
                {
                    _queue.Add(() => d(state));
                }
            }
        }

        public void Dispose()
        {
            lock (_queue)
            {
                _queue.CompleteAdding();
            }
        }
    }
}
