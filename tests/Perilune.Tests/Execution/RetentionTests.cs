using System.Runtime.CompilerServices;
using Perilune.Execution;
using Perilune.Hosting;
using Perilune.Libraries;
using Perilune.Runtime;
using Perilune.Tests.Support;
using Perilune.Values;

namespace Perilune.Tests.Execution;

/// <summary>A state that keeps loading code does not keep what it has finished with.</summary>
public class RetentionTests
{
    [Theory]
    [InlineData("baseline")]
    [InlineData("optimizing")]
    public void The_code_of_a_dead_function_is_freed_while_its_state_lives(string mode)
    {
        using var state = new ProgramRunner(Script.Options(mode), new HostEnvironment());
        WeakReference[] functions = [.. Enumerable.Range(0, 10).Select(_ => RunHot(state))];
        GC.Collect();
        GC.WaitForPendingFinalizers();
        GC.Collect();
        GC.WaitForPendingFinalizers();
        GC.Collect();

        // The latest may still be in a dead slot, or in the compiler's hands.
        Assert.InRange(functions.Count(function => function.IsAlive), 0, 2);
    }

    [Fact]
    public void The_caches_of_a_shape_do_not_grow_with_the_names_that_code_has_used()
    {
        using var state = new ProgramRunner(Script.Options("off"), new HostEnvironment());
        state.Machine.Shapes.MaxCacheBytes = 64 << 10;
        Assert.Null(state.ErrorOf("""
            local function read() return later end
            for i = 1, 2000 do assert(read() == nil and load("return name" .. i)() == nil) end
            later = 1
            assert(read() == 1)
            """));
        Assert.InRange(state.Machine.Globals.Shape.Reads.Count, 1, 500);
    }

    [Theory]
    [MemberData(nameof(Script.Modes), MemberType = typeof(Script))]
    public void Under_a_memory_limit_caches_and_code_let_go_of_dead_tables(string mode)
    {
        using var state = new ProgramRunner(Script.Options(mode), new HostEnvironment(),
            limits: StateLimits.Of(new LuaOptions { MemoryLimit = 2 << 20 }));
        List<WeakReference> prototypes = [];
        state.Machine.Globals.Set(LuaString.From("watch"), new Extern(call =>
        {
            prototypes.Add(new WeakReference(call[1].Table));
            return call.Return(call[1]);
        }));
        Assert.Null(state.ErrorOf("""
            readers = {}
            local function use(read, n)
              local object = setmetatable({}, {__index = watch {size = n, filling = ("x"):rep(3e5)}})
              for _ = 1, 20 do assert(read(object) == n) end
            end
            for n = 1, 20 do
              readers[n] = load "return (...).size"
              use(readers[n], n)
            end
            for n = 1, 10 do use(readers[1], n) end
            """));
        GC.Collect();
        GC.WaitForPendingFinalizers();
        GC.Collect();
        GC.WaitForPendingFinalizers();
        GC.Collect();
        Assert.InRange(prototypes.Count(prototype => prototype.IsAlive), 0, 10);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference RunHot(ProgramRunner state)
    {
        Value chunk = state.Load(
            "local function hot(i) return math.abs(i) end for i = 1, 100 do hot(i) hot(i) end for i = 1, 10 do hot(i) end return hot");
        Assert.Null(state.Call(chunk, [], out Value[] results));
        LinkedFunction hot = results[0].As<Closure>().Function;
        Assert.NotEqual(0, TierManager.TierOf(hot));
        return new WeakReference(hot);
    }
}
