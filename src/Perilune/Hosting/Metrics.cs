using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;
using Perilune.Execution;

namespace Perilune.Hosting;

/// <summary>
/// The instruments of one meter. They are observable: a listener reads the counters that states keep anyway, and a state calls
/// nothing.
/// </summary>
internal sealed class Metrics
{
    private static readonly ConditionalWeakTable<Meter, Metrics> ByMeter = [];

    private static readonly (string Name, string Unit, string Description, Func<Counters, long> Read)[] Totals =
    [
        ("perilune.jit.baseline_compiles", "{compilation}", "Functions and loops compiled in tier 1.",
            static counters => counters.BaselineCompiles),
        ("perilune.jit.optimizing_compiles", "{compilation}", "Functions and loops compiled in tier 2.",
            static counters => counters.OptimizingCompiles),
        ("perilune.jit.compile_failures", "{function}", "Functions that stay interpreted because they could not be compiled.",
            static counters => counters.CompileFailures),
        ("perilune.jit.osr_entries", "{entry}", "Entries into compiled code at a loop's header.", static counters => counters.OsrEntries),
        ("perilune.jit.deopts", "{exit}", "Exits from compiled code because a guard failed.", static counters => counters.Deopts),
        ("perilune.scheduler.fibers_started", "{fiber}", "Fibers started by scripts and by the host.",
            static counters => counters.FibersStarted),
        ("perilune.scheduler.waits", "{wait}", "Times that a fiber waited or yielded.", static counters => counters.WaitIoExits),
    ];

    /// <summary>Weak, because a state that is never disposed must still be collected.</summary>
    private readonly Dictionary<Counters, WeakReference<VirtualMachine>> _states = [];

    /// <summary>The counts of the states that are gone, so that no total ever falls.</summary>
    private readonly long[] _retired = new long[Totals.Length];
    private int _nextSweep;

    private Metrics(Meter meter)
    {
        foreach ((int index, (string name, string unit, string description, Func<Counters, long> read)) in Totals.Index())
        {
            meter.CreateObservableCounter(name, () => Observe(() => _retired[index] + _states.Keys.Sum(read)), unit, description);
        }

        meter.CreateObservableUpDownCounter(
            "perilune.states", () => Observe(() => _states.Count), "{state}", "States that are not disposed.");
        meter.CreateObservableUpDownCounter(
            "perilune.scheduler.fibers", () => Observe(() => _states.Values.Sum(FibersOf)), "{fiber}", "Fibers that have not ended.");
    }

    public static Metrics Of(LuaOptions options)
    {
        // Two threads must not both make the instruments.
        lock (ByMeter)
        {
            return ByMeter.GetValue(options.Meter!, static meter => new Metrics(meter));
        }
    }

    public void Add(VirtualMachine machine)
    {
        lock (_states)
        {
            if (_states.Count >= _nextSweep)
            {
                Sweep();
            }

            _states.Add(machine.Counters, new WeakReference<VirtualMachine>(machine));
        }
    }

    public void Retire(Counters counters)
    {
        lock (_states)
        {
            bool wasListed = _states.Remove(counters);
            for (int i = 0; wasListed && i < Totals.Length; i++)
            {
                _retired[i] += Totals[i].Read(counters);
            }
        }
    }

    private static long FibersOf(WeakReference<VirtualMachine> state) =>
        state.TryGetTarget(out VirtualMachine? machine) ? machine.Scheduler.Live.Count : 0;

    private long Observe(Func<long> read)
    {
        lock (_states)
        {
            Sweep();
            return read();
        }
    }

    private void Sweep()
    {
        foreach ((Counters counters, WeakReference<VirtualMachine> state) in _states)
        {
            if (!state.TryGetTarget(out _))
            {
                Retire(counters);
            }
        }

        _nextSweep = (_states.Count * 2) + 16;
    }
}
