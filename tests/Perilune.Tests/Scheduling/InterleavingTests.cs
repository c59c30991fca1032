using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Tests.Support;
using Perilune.Values;

namespace Perilune.Tests.Scheduling;

/// <summary>Many fibers wait at the ends of chains of calls, and their operations end in a seeded order and in seeded ways.</summary>
public class InterleavingTests
{
    /// <summary>
    /// Each link keeps an integer, a float, a string and a table across its call, and adds 1 to the result if they are intact.
    /// </summary>
    private const string Program = """
        local function link(callee)
          return function(id)
            local integer, float, text, box = id * 3, id + 0.5, "n" .. id, { id }
            local result = callee(id)
            assert(integer == id * 3 and float == id + 0.5 and text == "n" .. id and box[1] == id, "a local was lost")
            return result + 1
          end
        end
        local leaf = link(request)
        local object = setmetatable({}, { __index = { ask = function(_, id) return leaf(id) + 0 end }, __add = function(_, id) return leaf(id) + 0 end })
        local lookup = setmetatable({}, { __index = function(_, id) return leaf(id) + 0 end })
        local interpreted = require("perilune").interpret(function(id) return leaf(id) + 0 end)
        local function deep(id, depth)
          if depth == 0 then return leaf(id) end
          return deep(id, depth - 1) + 0
        end

        local routes = {
          leaf,
          interpreted,
          function(id) return object:ask(id) + 0 end,
          function(id) return object + id end,
          function(id) return lookup[id] end,
          function(id) return deep(id, id % 40) end,
          function(id) return coroutine.wrap(leaf)(id) end,
          function(id) return tonumber((("x"):gsub(".", function() return leaf(id) end))) end,
          function(id) for result in function() return leaf(id) end do return result end end,
        }
        local chain = link(function(id) return routes[id % #routes + 1](id) + 0 end)

        closed = {}
        local function work(first, count)
          local sum = 0
          local _ <close> = setmetatable({}, { __close = function() closed[first] = (closed[first] or 0) + 1 end })
          for id = first, first + count - 1 do
            local _, result = pcall(chain, id)
            sum = sum + result
          end
          return sum
        end

        hot, cold = { chain = chain, leaf = leaf, deep = deep }, interpreted
        return work
        """;

    public static TheoryData<string> Modes => Script.Modes;

    [Theory, MemberData(nameof(Modes))]
    public void Each_operation_is_submitted_once_and_its_outcome_reaches_its_own_fiber(string mode)
    {
        for (int seed = 1; seed <= 3; seed++)
        {
            using var rig = new Rig(mode);
            Interleave(rig, mode, seed, fiberCount: 200, steps: 30);
        }
    }

    [Theory, MemberData(nameof(Modes))]
    public void A_collection_at_every_side_exit_loses_nothing(string mode)
    {
        using var rig = new Rig(mode);
        int exits = 0;
        rig.Machine.Dispatcher.OnExit = () =>
        {
            // The young generations hold all that the fibers make, and compacting them moves it.
            exits++;
            GC.Collect(1, GCCollectionMode.Forced, blocking: true, compacting: true);
        };
        Interleave(rig, mode, seed: 4, fiberCount: 3, steps: 18);
        Assert.True(exits > rig.Submitted.Count);
    }

    private static void Interleave(Rig rig, string mode, int seed, int fiberCount, int steps)
    {
        var random = new Random(seed);
        Scheduler scheduler = rig.Machine.Scheduler;
        Value work = rig.Run(Program)[0];
        ScheduledFiber[] fibers = [.. Enumerable.Range(0, fiberCount).Select(index =>
        {
            Fiber root = VirtualMachine.NewFiber(work, 2);
            (root.Stack[1], root.Stack[2]) = (index * steps, steps);
            return scheduler.Spawn(root, 2);
        })];

        long[] sums = new long[fiberCount];
        int[] expectedRequests = [.. Enumerable.Repeat(steps, fiberCount)];
        HashSet<Request> cancelled = [];
        List<Request> pending = [];
        for (int seen = 0; scheduler.Live.Count > 0;)
        {
            scheduler.RunReady(() => false);
            pending.AddRange(rig.Submitted[seen..]);
            seen = rig.Submitted.Count;
            Assert.Equal(scheduler.Live.Count, pending.Count);
            for (int batch = random.Next(1, 20); batch > 0 && pending.Count > 0; batch--)
            {
                Request request = pending[random.Next(pending.Count)];
                pending.Remove(request);
                int owner = (int)request.Id / steps, fate = random.Next(100);

                // The result passes two links. A completion that races with a cancellation must be ignored.
                request.Fails = fate < 20;
                sums[owner] += request.Fails ? -request.Id : request.Id + 3;
                if (fate != 99)
                {
                    request.Complete();
                }

                if (fate >= 98 && owner > 0)
                {
                    scheduler.Cancel(fibers[owner]);
                    cancelled.Add(request);
                    expectedRequests[owner] = ((int)request.Id % steps) + 1;
                }

                request.Complete();
            }
        }

        Assert.Equal(expectedRequests.SelectMany((count, index) => Enumerable.Range(index * steps, count)),
            rig.Submitted.Select(request => (int)request.Id).Order());
        Assert.All(rig.Submitted, request => Assert.Equal(cancelled.Contains(request) ? 1 : 0, request.Cancellations));
        Table closed = rig.Run("return closed")[0].Table;
        for (int index = 0; index < fiberCount; index++)
        {
            bool isCancelled = cancelled.Any(request => request.Id / steps == index);
            Assert.Equal(isCancelled ? "cancelled" : $"{sums[index]}",
                (fibers[index].Root.Error?.Value ?? fibers[index].Results[0]).ToString());
            Assert.Equal(1, closed.Get(index * steps).Integer);
        }

        Assert.Equal(0, rig.Machine.Counters.CompileFailures);
        if (mode is "baseline" or "optimizing" or "stress")
        {
            rig.Run("local tier = require('perilune').tier for name, f in pairs(hot) do assert(tier(f) > 0, name) end assert(tier(cold) == 0)");
            Assert.True(rig.Machine.Counters.CompiledResumes > 0);
        }
    }
}
