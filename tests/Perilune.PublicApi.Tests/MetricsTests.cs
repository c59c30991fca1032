using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;

namespace Perilune.PublicApi.Tests;

public sealed class MetricsTests : StateTest
{
    [Fact]
    public void A_meter_sums_its_states_and_keeps_the_totals_of_those_that_are_gone()
    {
        using var meter = new Meter("test");
        using LuaState first = new(Options(LuaJitMode.Optimizing) with { Meter = meter }),
            second = new(Options(LuaJitMode.Off) with { Meter = meter });
        long compiles = first.Run<long>(
            "local function f() end for i = 1, 50 do f() end return require('perilune').stats().optimizing_compiles");
        second.Run<LuaFunction>("return function() require('fiber').sleep(1) end").Spawn();
        second.RunSlice(Patience);

        Assert.True(compiles > 0);
        Assert.Equal([2, compiles, 1, 1, 1],
            Read(meter, "states", "jit.optimizing_compiles", "scheduler.fibers", "scheduler.fibers_started", "scheduler.waits"));
        first.Dispose();
        second.Dispose();
        Assert.Equal([0, compiles, 0, 1], Read(meter, "states", "jit.optimizing_compiles", "scheduler.fibers", "scheduler.fibers_started"));
    }

    [Fact]
    public void A_meter_does_not_keep_a_state_alive()
    {
        using var meter = new Meter("test");
        Abandon(meter);
        GC.Collect();
        GC.WaitForPendingFinalizers();
        GC.Collect();
        Assert.Equal([0, 1], Read(meter, "states", "scheduler.fibers_started"));
    }

    [Fact]
    public void Each_instrument_has_a_unit()
    {
        using var meter = new Meter("test");
        using var lua = new LuaState(new LuaOptions { Meter = meter });
        List<string?> units = [];
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) => units.AddRange(instrument.Meter == meter ? [instrument.Unit] : []);
        listener.Start();
        Assert.NotEmpty(units);
        Assert.All(units, unit => Assert.Matches("^{[a-z]+}$", unit));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Abandon(Meter meter) => new LuaState(new LuaOptions { Meter = meter }).Run<LuaFunction>("return print").Spawn();

    private static long[] Read(Meter meter, params string[] names)
    {
        Dictionary<string, long> values = [];
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Meter == meter)
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<long>((instrument, value, _, _) => values.Add(instrument.Name, value));
        listener.Start();
        listener.RecordObservableInstruments();
        return [.. names.Select(name => values["perilune." + name])];
    }
}
