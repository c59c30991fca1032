using Perilune.Libraries;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Cli;

/// <summary>The interactive mode: it reads a statement or an expression, runs it, and prints its values. Fibers run while it waits.</summary>
internal sealed class Prompt(StandaloneState state, ControlC controlC)
{
    private readonly LuaString _chunkName = LuaString.From("=stdin"u8);
    private readonly OpenFiles _files = state.Host.Files;
    private readonly Table _globals = state.Machine.Globals;

    public void Run()
    {
        while (ReadLine("_PROMPT"u8, "> "u8) is { } line)
        {
            Value loaded = Load(line);
            controlC.IsArmed = true;
            LuaString? error = !loaded.IsFunction ? loaded.String : state.Call(loaded, [], out Value[] results) ?? Print(results);
            state.Machine.Scheduler.Failures.ReportAll();
            if (error is not null)
            {
                _files.WriteError(Messages.Join(error.Span, "\n"u8).Span);
            }
        }

        _files.Output.Output!.Append("\n"u8);
    }

    private static JitResult ToText(ExternCall call) =>
        (call.Step != 0 ? ValueText.Converted(call, 2) : ValueText.Convert(call, call[1], 2, step: 1)) is { } text ? call.Return(text) : call.Leave;

    /// <summary>Compiles a line as an expression if it is one, and otherwise as a statement, with as many more lines as that needs.</summary>
    private Value Load(LuaString line)
    {
        bool isExpression = line.Span.StartsWith((byte)'=');
        LuaString returned = Messages.Join("return "u8, line.Span[(isExpression ? 1 : 0)..]), text = isExpression ? returned : line;
        Value loaded = Compile(LuaString.Concat(returned, ";"u8));
        for (loaded = loaded.IsFunction ? loaded : Compile(text); loaded.IsString && loaded.String.Span.EndsWith("<eof>"u8); loaded = Compile(text))
        {
            if (ReadLine("_PROMPT2"u8, ">> "u8) is not { } next)
            {
                break;
            }

            text = LuaString.Concat(LuaString.Concat(text, "\n"u8), next.Span);
        }

        return loaded;
    }

    private Value Compile(LuaString text) => ChunkLoader.Load(state.Host, text.Span, _chunkName, null, _globals);

    private LuaString? Print(Value[] values) =>
        values.Length > 0 && state.Call(_globals.Get(LuaString.From("print"u8)), values, out _) is { } error
            ? Messages.Join("error calling 'print' ("u8, error.Span[..FirstLineLength(error)], ")"u8)
            : null;

    private static int FirstLineLength(LuaString text) => text.Span.IndexOf((byte)'\n') is var end and >= 0 ? end : text.Length;

    /// <summary>Shows the prompt in a global, or else the standard one. Null at the end of the input.</summary>
    private LuaString? ReadLine(ReadOnlySpan<byte> variable, ReadOnlySpan<byte> standard)
    {
        controlC.IsArmed = false;
        Value custom = _globals.Get(LuaString.From(variable));
        _files.Output.Output!.Append(!custom.IsNil && state.Call(new Extern(ToText), [custom], out Value[] shown) is null ? shown[0].String.Span : standard);
        _files.Output.Flush();
        var read = new Extern(call => FileReader.Read(call, _files, _files.Input, 1));
        state.Machine.Limiter?.IsUntimed = true;
        LuaString? line = state.Call(read, [], out Value[] results) is null && results[0].IsString ? results[0].String : null;
        state.Machine.Limiter?.IsUntimed = false;
        return line;
    }
}
