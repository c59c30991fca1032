using Perilune.Hosting;
using Perilune.Libraries;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Cli;

/// <summary>Runs what a command line asks for, in reference Lua's order: <c>LUA_INIT</c>, the options, the script, the prompt.</summary>
internal sealed class Session(CommandLine line, ProgramRunner state, ControlC controlC)
{
    private static readonly LuaString ArgumentsName = LuaString.Literal("arg"u8);

    private readonly RawArguments _arguments = new(line.Arguments);
    private readonly Table _globals = state.Machine.Globals;

    /// <summary>False if an error ended the run. It has been reported.</summary>
    public bool Run()
    {
        bool hasNothingToRun = !line.HasScript && !line.HasCode && !line.ShowsVersion;
        bool prompts = line.IsInteractive || (hasNothingToRun && StandardStreams.IsInputTerminal);
        if (prompts || line.ShowsVersion)
        {
            PrintVersion();
        }

        SyntaxExcerpt? excerpt = StandardStreams.IsErrorTerminal ? new SyntaxExcerpt() : null;
        state.Host.OnSyntaxError = excerpt is null ? null : excerpt.Observe;
        PublishArguments();
        LuaString? error = RunInitialChunk();
        for (int i = 0; error is null && i < line.Actions.Count; i++)
        {
            error = RunAction(line.Actions[i]);
        }

        error ??= line.HasScript ? RunScript() : hasNothingToRun && !prompts ? Call(LoadFile(null)) : null;
        if (error is null && prompts)
        {
            new Prompt(state, controlC, excerpt).Run();
        }

        // Leaving the prompt ends the session, whatever fibers are still waiting.
        controlC.IsArmed = true;
        error = state.Finish(error, runsFibers: !prompts);
        if (error is not null)
        {
            state.Host.Files.WriteError(Messages.Join("perilune: "u8, (excerpt?.AddTo(error) ?? error).Span, "\n"u8).Span);
        }

        return error is null;
    }

    private void PrintVersion() =>
        StandardStreams.WriteLine(state.Host.Environment.Output,
            $"Perilune {typeof(Session).Assembly.GetName().Version!.ToString(3)} (Lua 5.4)");

    /// <summary>The script's name is at 0, or else the command's own.</summary>
    private void PublishArguments()
    {
        Table table = state.Machine.NewTable();
        int zero = line.HasScript ? line.ScriptIndex : -1;
        table.Set(-1 - zero, _arguments.Name);
        for (int i = 0; i < _arguments.Items.Length; i++)
        {
            table.Set(i - zero, _arguments.Items[i]);
        }

        _globals.Set(ArgumentsName, table);
    }

    private LuaString? RunInitialChunk()
    {
        if (line.IgnoresEnvironment)
        {
            state.Machine.Registry.Set(LuaString.Literal("LUA_NOENV"u8), true);
            return null;
        }

        string name = Environment.GetEnvironmentVariable("LUA_INIT_5_4") is null ? "LUA_INIT" : "LUA_INIT_5_4";
        return Environment.GetEnvironmentVariable(name) switch
        {
            null => null,
            ['@', .. string path] => Call(LoadFile(LuaString.From(path))),
            string code => Call(ChunkLoader.Load(state.Host, LuaString.From(code).Span, LuaString.From("=" + name), null, _globals)),
        };
    }

    private LuaString? RunAction(CommandAction action)
    {
        ReadOnlySpan<byte> text = _arguments.Items[action.Index].Span[action.Offset..];
        if (action.Option == 'W')
        {
            state.Host.ShowsWarnings = true;
            return null;
        }

        return action.Option == 'e'
            ? Call(ChunkLoader.Load(state.Host, text, LuaString.From("=(command line)"u8), null, _globals))
            : Require(text);
    }

    /// <summary>Serves <c>-l name=module</c>, and <c>-l module</c>, whose global is named without any version after a hyphen.</summary>
    private LuaString? Require(ReadOnlySpan<byte> text)
    {
        int equals = text.IndexOf((byte)'='), end = equals >= 0 ? equals : text.IndexOf((byte)'-');
        controlC.IsArmed = true;
        if (state.Call(_globals.Get(LuaString.From("require"u8)), [LuaString.From(text[(equals + 1)..])], out Value[] results) is { } error)
        {
            return error;
        }

        var assign = new Extern(static call =>
            call.Step != 0 || call.SetIndex(call.State.Globals, call[1], call[2], 3, step: 1) ? call.Return() : call.Leave);
        return Call(assign, [LuaString.From(end < 0 ? text : text[..end]), results.Length > 0 ? results[0] : Value.Nil]);
    }

    /// <summary>The script's arguments come from <c>arg</c>, which earlier chunks may have changed.</summary>
    private LuaString? RunScript()
    {
        Value script = LoadFile(line.IsScriptStandardInput ? null : _arguments.Items[line.ScriptIndex]),
            table = _globals.Get(ArgumentsName);
        if (!script.IsFunction || !table.IsTable || table.Table.Length() >= state.Machine.MaxStackSize)
        {
            return !script.IsFunction
                ? script.String
                : LuaString.From(table.IsTable ? "too many arguments to script"u8 : "'arg' is not a table"u8);
        }

        var arguments = new Value[table.Table.Length()];
        for (int i = 0; i < arguments.Length; i++)
        {
            arguments[i] = table.Table.Get(i + 1);
        }

        return Call(script, arguments);
    }

    private Value LoadFile(LuaString? path)
    {
        controlC.IsArmed = false;
        return ChunkLoader.LoadFile(state.Host, path, null, _globals);
    }

    private LuaString? Call(Value loaded, Value[]? arguments = null)
    {
        controlC.IsArmed = true;
        return loaded.IsFunction ? state.Call(loaded, arguments ?? Slots.None, out _) : loaded.String;
    }
}
