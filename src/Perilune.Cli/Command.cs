using System.Text;
using Perilune.Execution;
using Perilune.Libraries;
using Perilune.Values;

namespace Perilune.Cli;

/// <summary>One run of the <c>perilune</c> command.</summary>
internal sealed class Command(CommandLine line, StandaloneState state)
{
    public static int Run(string[] arguments)
    {
        var line = new CommandLine(arguments);
        var environment = new HostEnvironment { Input = Console.OpenStandardInput(), Output = Console.OpenStandardOutput(), Error = Console.OpenStandardError() };
        if (line.Problem is not null)
        {
            environment.Error.Write(Encoding.UTF8.GetBytes($"perilune: {line.Problem}\n{CommandLine.Usage}"));
            return 1;
        }

        bool picksSeed = line.Jit == JitSetting.Stress && !line.HasSeed;
        var jit = new JitOptions(line.Jit)
        {
            Log = text => environment.Error.Write(Encoding.UTF8.GetBytes(text + "\n")),
            LogsEvents = line.LogsJit,
            Dumps = line.Dumps,
            StressSeed = picksSeed ? Random.Shared.Next() : line.Seed,
        };
        using var state = new StandaloneState(jit, environment);
        int status;
        try
        {
            status = new Command(line, state).RunChunks() ? 0 : 1;
        }
        catch (ExitException exit)
        {
            status = exit.Status;
        }

        if (status != 0 && picksSeed)
        {
            state.Host.Files.WriteError(Encoding.UTF8.GetBytes($"perilune: repeat this run with --jit=stress --jit-seed={jit.StressSeed}\n"));
        }

        return status;
    }

    private bool RunChunks()
    {
        Table globals = state.Machine.Globals, arg = state.Machine.NewTable();
        var arguments = new List<Value>();
        for (int i = 0; i < line.Arguments.Length; i++)
        {
            arg.Set(i - (line.HasScript ? line.ScriptIndex : -1), LuaString.From(line.Arguments[i]));
            if (i > line.ScriptIndex)
            {
                arguments.Add(LuaString.From(line.Arguments[i]));
            }
        }

        globals.Set(LuaString.Literal("arg"u8), arg);
        foreach (CommandAction action in line.Actions)
        {
            if (!Report(state.Run(ChunkLoader.Load(state.Host, Encoding.UTF8.GetBytes(action.Argument), LuaString.From("=(command line)"u8), null, globals))))
            {
                return false;
            }
        }

        return !line.HasScript
            || Report(state.Run(ChunkLoader.LoadFile(state.Host, line.IsScriptStandardInput ? null : LuaString.From(line.Arguments[line.ScriptIndex]), null, globals), [.. arguments]));
    }

    private bool Report(LuaString? error)
    {
        if (error is not null)
        {
            state.Host.Files.WriteError([.. "perilune: "u8, .. error.Span, (byte)'\n']);
        }

        return error is null;
    }
}
