using Perilune.Execution;
using Perilune.Libraries;

namespace Perilune.Hosting;

/// <summary>The limits of <see cref="LuaOptions"/>. Null means none.</summary>
internal sealed record StateLimits(TimeSpan? Time, long? Memory, int StackSlots, int? Fibers)
{
    public static StateLimits Of(LuaOptions options) => new(options.TimeLimit, options.MemoryLimit, options.StackLimit, options.FiberLimit);
}

/// <summary>What a state is made from. It can say more than <see cref="LuaOptions"/>: a JIT log, for example, or <c>os.exit</c>.</summary>
internal sealed record StateSetup(JitOptions Jit, HostEnvironment Environment, Capabilities Capabilities)
{
    /// <summary>Null for the default limit on the stack, and no others.</summary>
    public StateLimits? Limits { get; init; }

    public Metrics? Metrics { get; init; }

    public bool RunsOnlyInSlices { get; init; }

    public static StateSetup Of(LuaOptions options) =>
        new(new JitOptions(SettingOf(options.Jit)), EnvironmentOf(options), (Capabilities)(options.Permissions & LuaPermissions.All))
        {
            Limits = StateLimits.Of(options),
            Metrics = options.HasMeter ? Metrics.Of(options) : null,
            RunsOnlyInSlices = options.RunsOnlyInSlices,
        };

    private static JitSetting SettingOf(LuaJitMode mode) => mode switch
    {
        LuaJitMode.Auto => JitSetting.Auto,
        LuaJitMode.Off => JitSetting.Off,
        LuaJitMode.Baseline => JitSetting.Baseline,
        LuaJitMode.Optimizing => JitSetting.Optimizing,
        LuaJitMode.Stress => JitSetting.Stress,
        _ => throw new ArgumentOutOfRangeException(nameof(mode), mode, "There is no such JIT mode."),
    };

    private static HostEnvironment EnvironmentOf(LuaOptions options) => new()
    {
        Input = options.Input ?? StandardStreams.Input,
        Output = options.Output ?? StandardStreams.Output,
        Error = options.Error ?? StandardStreams.Error,
        IsOutputInteractive = true,
        ModuleLoader = options.ModuleLoader is { } loader ? name => loader(name)?.Loadable : null,
        Time = options.TimeProvider,
    };

    /// <summary>Opened once for the process, and only if some state uses one.</summary>
    private static class StandardStreams
    {
        public static readonly Stream Input = ConsoleStreams.OpenInput();
        public static readonly Stream Output = ConsoleStreams.OpenOutput();
        public static readonly Stream Error = ConsoleStreams.OpenError();
    }
}
