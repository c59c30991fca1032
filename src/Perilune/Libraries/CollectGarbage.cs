using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The basic function <c>collectgarbage</c>, with the settings that only it looks at.</summary>
internal sealed class CollectGarbage(HostAccess host) : HostLibrary(host)
{
    private const int ResultSlot = 5;

    /// <summary>
    /// Reference Lua does as much work in a basic step as it takes to mark about so many bytes, for each unit of the multiplier.
    /// </summary>
    private const int BasicStep = 8 * 1024;

    private int _stepMultiplier = 100;
    private bool _isGenerational;

    private enum Option
    {
        Count,
        Collect,
        Step,
        Stop,
        Restart,
        IsRunning,
        SetPause,
        SetStepMultiplier,
        Incremental,
        Generational,
    }

    private Collector Heap => Host.Machine.Heap;

    public Extern NewFunction() => new(Run, this, ExternTraits.WholeFrames);

    /// <summary>Reference Lua keeps a quarter of a parameter, in a byte.</summary>
    private static int Stored(long parameter) => (byte)((int)parameter / 4) * 4;

    private JitResult Run(ExternCall call)
    {
        if (call.Step != 0)
        {
            return call.Return(call.Slot(ResultSlot));
        }

        ReadOnlySpan<string> names =
            ["count", "collect", "step", "stop", "restart", "isrunning", "setpause", "setstepmul", "incremental", "generational"];

        // Looking an option up allocates, which a script that watches the count would see.
        int index = (int)Option.Count;
        if (!(call[1].IsString && call[1].String.Span.SequenceEqual("count"u8)) && !call.CheckOption(1, "collect", names, out index))
        {
            return JitResult.Panic;
        }

        var option = (Option)index;
        Span<long> numbers = [0, 0, 0];
        int taken = option switch
        {
            Option.Step or Option.SetPause or Option.SetStepMultiplier => 1,
            Option.Generational => 2,
            Option.Incremental => 3,
            _ => 0
        };
        for (int i = 0; i < taken; i++)
        {
            if (!call.OptionalInteger(2 + i, 0, out numbers[i]))
            {
                return JitResult.Panic;
            }
        }

        if (Heap.Finalizers.IsInside)
        {
            return call.Return(Value.Nil);
        }

        Value result = Apply(option, numbers[0], numbers[1]);
        if (option is not (Option.Collect or Option.Step) || !Heap.Finalizers.CanRun)
        {
            return call.Return(result);
        }

        (call.Slot(ResultSlot), call.Slot(ResultSlot + 1)) = (result, Finalizers.Runner);
        return call.CallBackYieldable(ResultSlot + 1, 0, 0, step: 1) ? call.Return(result) : call.Leave;
    }

    private Value Apply(Option option, long first, long second)
    {
        switch (option)
        {
            case Option.Count:
                Heap.Refresh();
                return Heap.Bytes / 1024.0;
            case Option.Collect:
                Heap.Collect();
                return 0;
            case Option.Step when first == 0 && _isGenerational:
                Heap.StepYoung();
                return true;
            case Option.Step when first == 0:
                return Heap.Step((long)BasicStep * Math.Max(_stepMultiplier, 1));
            case Option.Step:
                return Heap.Step(Math.Clamp(first, 0, int.MaxValue) * 1024);
            case Option.Stop or Option.Restart:
                Heap.IsStopped = option == Option.Stop;
                return 0;
            case Option.IsRunning:
                return !Heap.IsStopped;
            case Option.SetPause:
                (int pause, Heap.Pacer.Pause) = (Heap.Pacer.Pause, Stored(first));
                return pause;
            case Option.SetStepMultiplier:
                (int multiplier, _stepMultiplier) = (_stepMultiplier, Stored(first));
                return multiplier;
            case Option.Incremental:
                Heap.Pacer.Pause = first == 0 ? Heap.Pacer.Pause : Stored(first);
                _stepMultiplier = second == 0 ? _stepMultiplier : Stored(second);
                break;
        }

        (bool wasGenerational, _isGenerational) = (_isGenerational, option == Option.Generational);
        return LuaString.From(wasGenerational ? "generational"u8 : "incremental"u8);
    }
}
