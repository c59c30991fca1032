namespace Perilune.Tests.Protocol;

/// <summary>A compiled coroutine is resumed directly, and its resumers leave only when it needs the dispatcher.</summary>
public class ResumeTests
{
    /// <summary>Three generators, each inside the next. The innermost does whatever <c>action</c> says before it yields.</summary>
    private const string Pipeline = """
        local action, steps
        local function source()
          for i = 1, 5 do
            local extra = action and i == 3 and action() or 0
            steps = steps + 1
            coroutine.yield(i + extra)
          end
        end
        local function relay(inner)
          local seen = 0
          for value in inner do
            seen = seen + 1
            coroutine.yield(value * 10 + seen)
          end
        end
        local function stage(inner) return coroutine.wrap(function() relay(inner) end) end
        local function consume()
          local sum = 0
          for value in stage(stage(coroutine.wrap(source))) do sum = sum + value end
          return sum
        end
        local function run(with)
          action, steps = with, 0
          return consume()
        end
        warm(perilune.interpret(function() equal(run(function() return 0 end), 1665) end), source, relay, consume)

        """;

    [Theory]
    [InlineData("baseline")]
    [InlineData("optimizing")]
    public void The_resumer_stays_in_its_compiled_code(string setting) => TieredScript.Run(setting, """
        local function count() local n = 0 while true do n = n + 1 coroutine.yield(n) end end
        local next_number = coroutine.wrap(count)
        local function take() local sum = 0 for _ = 1, 100 do sum = sum + next_number() end return sum end
        warm(perilune.interpret(function() take() end), take, count)
        local last = next_number()
        local change = measure(perilune.interpret(function() equal(take(), 100 * last + 5050) end))
        counted(change.compiled_resumes, 100)
        counted(change.call_exits, 0)
        """);

    [Theory]
    [MemberData(nameof(TieredScript.EachSetting), MemberType = typeof(TieredScript))]
    public void A_wait_parks_the_whole_chain_and_repeats_nothing(string setting) => TieredScript.Run(setting, Pipeline + """
        local change = measure(function() equal(run(function() fiber.sleep(0.001) return 2 end), 1865) end)
        equal(steps, 5)
        counted(change.wait_io_exits, 1)
        """);

    [Theory]
    [MemberData(nameof(TieredScript.EachSetting), MemberType = typeof(TieredScript))]
    public void An_error_goes_through_each_resumer(string setting) => TieredScript.Run(setting, Pipeline + """
        local problem = {}
        local ok, caught = pcall(run, function() error(problem) end)
        assert(not ok and caught == problem)
        equal(steps, 2)
        equal(run(nil), 1665)
        """);

    [Theory]
    [MemberData(nameof(TieredScript.EachSetting), MemberType = typeof(TieredScript))]
    public void The_debug_library_and_the_collector_see_the_frames_of_a_resumer(string setting) => TieredScript.Run(setting, Pipeline + """
        local main = coroutine.running()
        equal(run(function()
          collectgarbage()
          equal(coroutine.status(main), "normal")
          assert(debug.getinfo(main, 1, "f").func == consume)
          local name, sum = debug.getlocal(main, 1, 1)
          equal(name, "sum")
          equal(sum, 333)
          debug.setlocal(main, 1, 1, 1333)
        end), 2665)
        """);

    [Theory]
    [MemberData(nameof(TieredScript.EachSetting), MemberType = typeof(TieredScript))]
    public void Any_number_of_values_comes_back(string setting) => TieredScript.Run(setting, """
        local function produce(n) while n > 0 do n = coroutine.yield(table.unpack({}, 1, n)) end return 1, 2, 3 end
        local function ask(thread, n) return select("#", coroutine.resume(thread, n)) end
        local function converse(n)
          local thread = coroutine.create(produce)
          equal(ask(thread, 1), 2)
          equal(ask(thread, n), n + 1)
          equal(ask(thread, 0), 4)
          equal(coroutine.status(thread), "dead")
        end
        warm(perilune.interpret(function() converse(2) end), produce, converse)
        for n = 1, 14 do coroutine.wrap(converse)(1 << n) end
        """);

    [Theory]
    [MemberData(nameof(TieredScript.EachSetting), MemberType = typeof(TieredScript))]
    public void A_resumer_does_not_go_on_with_what_the_coroutine_changed(string setting) => TieredScript.Run(setting, """
        local config, changes = {step = function() return 1 end}, false
        local function worker() while true do if changes then config.step = function() return 5 end end coroutine.yield() end end
        local poke = coroutine.wrap(worker)
        local function twice() local first = config.step() poke() return first + config.step() end
        warm(perilune.interpret(function() equal(twice(), 2) end), twice, worker)
        changes = true
        equal(twice(), 6)
        """);
}
