using Perilune.Hosting;
using Perilune.Libraries;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Cli;

/// <summary>
/// The interactive mode: it reads a statement or an expression, runs it, and prints its values. Fibers run while it waits.
/// </summary>
internal sealed class Prompt(ProgramRunner state, ControlC controlC, SyntaxExcerpt? excerpt)
{
    private readonly OpenFiles _files = state.Host.Files;
    private readonly Table _globals = state.Machine.Globals;

    public void Run()
    {
        bool edits = StandardStreams.IsInputTerminal && state.Host.Environment.IsOutputInteractive
            && Environment.GetEnvironmentVariable("TERM") != "dumb" && Console.WindowWidth > 0;
        using LineEditor? editor = edits ? new LineEditor(new Completion(state.Machine)) : null;
        while ((editor is null ? ReadStatement() : Edit(editor)) is { } text)
        {
            Value loaded = ChunkLoader.Load(state.Host, Statements.ChunkOf(text.Span).Span, Statements.ChunkName, null, _globals);
            controlC.IsArmed = true;
            LuaString? error = !loaded.IsFunction ? loaded.String
                : state.Call(loaded, [], out Value[] results) ?? Print(edits ? [.. results.Select(Readable)] : results);
            state.Machine.Scheduler.Failures.ReportAll();
            if (error is not null)
            {
                _files.WriteError(Messages.Join((excerpt?.AddTo(error) ?? error).Span, "\n"u8).Span);
            }
        }

        _files.Output.Output!.Append(edits ? ""u8 : "\n"u8);
    }

    private static JitResult ToText(ExternCall call) =>
        (call.Step != 0 ? ValueText.Converted(call, 2) : ValueText.Convert(call, call[1], 2, step: 1)) is { } text
            ? call.Return(text)
            : call.Leave;

    private static int FirstLineLength(LuaString text) => text.Span.IndexOf((byte)'\n') is var end and >= 0 ? end : text.Length;

    private Value Readable(Value value) =>
        value.IsTable && state.Machine.Metamethod(value, MetaNames.ToText).IsNil
            ? LuaString.From(new TableText(state.Machine).Of(value))
            : value;

    private LuaString? Print(Value[] values) =>
        values.Length > 0 && state.Call(_globals.Get(LuaString.From("print"u8)), values, out _) is { } error
            ? Messages.Join("error calling 'print' ("u8, error.Span[..FirstLineLength(error)], ")"u8)
            : null;

    /// <summary>Reads as many lines as a statement needs. Null at the end of the input.</summary>
    private LuaString? ReadStatement()
    {
        LuaString? text = ReadLine("_PROMPT"u8, "> "u8);
        while (text is not null && Statements.IsUnfinished(text.Span) && ReadLine("_PROMPT2"u8, ">> "u8) is { } next)
        {
            text = Messages.Join(text.Span, "\n"u8, next.Span);
        }

        return text;
    }

    private LuaString? ReadLine(ReadOnlySpan<byte> variable, ReadOnlySpan<byte> standard)
    {
        _files.Output.Output!.Append(PromptText(variable, standard).Span);
        return WaitForInput(call => FileReader.Read(call, _files, _files.Input, 1));
    }

    private LuaString? Edit(LineEditor editor)
    {
        string prompt = PromptText("_PROMPT"u8, "> "u8).ToString();
        return WaitForInput(call =>
            !call.Collect(out TaskOperation? edit) ? call.Wait(new TaskOperation(editor.ReadAsync(prompt)))
            : ((Task<string?>)edit.Task).GetAwaiter().GetResult() is { } text ? call.Return(LuaString.From(text))
            : call.Return());
    }

    /// <summary>The prompt in a global, or else the standard one.</summary>
    private LuaString PromptText(ReadOnlySpan<byte> variable, ReadOnlySpan<byte> standard)
    {
        controlC.IsArmed = false;
        Value custom = _globals.Get(LuaString.From(variable));
        return !custom.IsNil && state.Call(new Extern(ToText), [custom], out Value[] shown) is null
            ? shown[0].String
            : LuaString.From(standard);
    }

    /// <summary>Reads in a fiber, so that the others run meanwhile.</summary>
    private LuaString? WaitForInput(ExternBody read)
    {
        _files.Output.Flush();
        state.Machine.Limiter?.IsUntimed = true;
        LuaString? text = state.Call(new Extern(read), [], out Value[] results) is null && results is [{ IsString: true }, ..]
            ? results[0].String
            : null;
        state.Machine.Limiter?.IsUntimed = false;
        return text;
    }
}
