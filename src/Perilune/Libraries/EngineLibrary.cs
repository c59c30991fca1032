using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The module <c>perilune</c>: a view of the tiers, for tests and tuning.</summary>
internal static class EngineLibrary
{
    private static readonly FieldSet Functions = new FieldSet().Add("tier"u8, Tier).Add("interpret"u8, Interpret).Add("stats"u8, Stats);

    public static Table Open(HostAccess host) => Functions.NewTable(host);

    private static JitResult Tier(ExternCall call) =>
        call[1].IsFunction
            ? call.Return(call[1].Is(out Closure? closure) ? TierManager.TierOf(closure.Function) : 0)
            : call.TypeError(1, "function");

    private static JitResult Interpret(ExternCall call)
    {
        if (call[1].Is(out Closure? closure))
        {
            call.Machine.Tiers.KeepInterpreted(closure.Function);
        }

        return call[1].IsFunction ? call.Return(call[1]) : call.TypeError(1, "function");
    }

    private static JitResult Stats(ExternCall call)
    {
        Counters counters = call.Machine.Counters;
        Table stats = call.State.NewTable();
        Add("baseline_compiles"u8, counters.BaselineCompiles);
        Add("optimizing_compiles"u8, counters.OptimizingCompiles);
        Add("compile_failures"u8, counters.CompileFailures);
        Add("shared_functions"u8, counters.SharedFunctions);
        Add("osr_entries"u8, counters.OsrEntries);
        Add("compiled_resumes"u8, counters.CompiledResumes);
        Add("deopts"u8, counters.Deopts);
        Add("call_exits"u8, counters.CallExits);
        Add("wait_io_exits"u8, counters.WaitIoExits);
        return call.Return(stats);

        void Add(ReadOnlySpan<byte> name, long count) => stats.Set(LuaString.From(name), count);
    }
}
