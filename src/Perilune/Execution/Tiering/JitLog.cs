using System.Globalization;
using Perilune.Bytecode;
using Perilune.Jit;
using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>The lines of <c>--jit-log</c> and the listings of <c>--jit-dump</c>.</summary>
internal sealed class JitLog(JitOptions options)
{
    public static string ReasonOf(DeoptInfo exit) => exit.Kind switch
    {
        ExitKind.Entry => exit.Code.Osr is null ? "an argument of another type" : "a local of another type",
        ExitKind.Result => "results that the function had not given before",
        ExitKind.Forced => "forced",
        _ => string.Join(" or ", new HashSet<string>(exit.Guards.ConvertAll(static guard => guard.Reason))),
    };

    public void Compiled(CompilationResult result)
    {
        CompiledCode code = result.Code;
        if (options.Dumps != JitDumps.None)
        {
            string bytecode = options.Dumps.HasFlag(JitDumps.Bytecode) ? Disassembler.Disassemble(code.Function.Prototype) : "";
            options.Log?.Invoke($"-- {Position(code.Function, code.Osr?.Pc)} tier {code.Tier}\n{bytecode}{result.Listings}".TrimEnd());
        }

        if (options.LogsEvents)
        {
            string what = code.Osr is null ? "the function" : "an entry";
            Write(code.Function, code.Osr?.Pc, string.Create(CultureInfo.InvariantCulture,
                $"compiled {what} for tier {code.Tier} in {result.Time.TotalMilliseconds:0.0} ms{(code.IsShared ? ", to share" : "")}"));
        }
    }

    public void Entered(CompiledCode code) =>
        Write(code.Function, code.Osr?.Pc, code.Tier == 1 ? "OSR entry into tier 1" : "OSR entry into tier 2");

    public void Deoptimized(DeoptInfo exit)
    {
        if (options.LogsEvents)
        {
            GuardSite? guard = exit.Guards.Count > 0 ? exit.Guards[0] : null;
            Write(guard?.Function ?? exit.Code.Function, guard?.Pc ?? exit.Code.Osr?.Pc,
                $"deopt from tier {exit.Code.Tier}: {ReasonOf(exit)}");
        }
    }

    public void Invalidated(CompiledCode code) => Write(code.Function, code.Osr?.Pc, "code discarded");

    public void Refused(TieredFunction function, string reason) => Write(function, null, "refused: " + reason);

    private static string Position(TieredFunction function, int? pc) =>
        string.Create(CultureInfo.InvariantCulture,
            $"{ChunkNames.Short(function.Prototype.ChunkName)}:{(pc is int at ? function.Prototype.LineAt(at) : function.Prototype.LineDefined)}:");

    private void Write(TieredFunction function, int? pc, string text)
    {
        if (options.LogsEvents)
        {
            options.Log?.Invoke($"[jit] {Position(function, pc)} {text}");
        }
    }
}
