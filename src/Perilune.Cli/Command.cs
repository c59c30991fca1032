using System.Globalization;
using Perilune.Execution;
using Perilune.Hosting;
using Perilune.Libraries;

namespace Perilune.Cli;

/// <summary>The <c>perilune</c> command, from its arguments to its exit status.</summary>
internal static class Command
{
    private const int Failure = 1;

    /// <summary>The status for a fault in Perilune itself: <c>EX_SOFTWARE</c>.</summary>
    private const int InternalFailure = 70;

    public static int Run(string[] arguments)
    {
        var line = new CommandLine(arguments);
        HostEnvironment environment = StandardStreams.Open(line.IgnoresEnvironment);
        if (line.Problem is not null || line.ShowsHelp)
        {
            StandardStreams.WriteLine(line.Problem is null ? environment.Output : environment.Error,
                line.Problem is null ? CommandLine.Usage : $"perilune: {line.Problem}\n{CommandLine.Usage}");
            return line.Problem is null ? 0 : Failure;
        }

        bool picksSeed = line.Jit == JitSetting.Stress && !line.HasSeed;
        var jit = new JitOptions(line.Jit)
        {
            Log = text => StandardStreams.WriteLine(environment.Error, text),
            LogsEvents = line.LogsJit,
            Dumps = line.Dumps,
            StressSeed = picksSeed ? Random.Shared.Next() : line.Seed,
        };
        var state = new ProgramRunner(jit, environment, line.Restrictions.Capabilities, line.Restrictions.Limits);
        int status = line.Profiles ? RunProfiled(line, state) : Run(line, state);
        if (status == 0 && environment.Output is StandardOutputStream { Failure: not SystemError.None } output)
        {
            StandardStreams.WriteLine(environment.Error, "perilune: cannot write to standard output: " + output.Failure.Message());
            status = Failure;
        }

        if (picksSeed && status is not (0 or StandardOutputStream.BrokenPipeStatus))
        {
            StandardStreams.WriteLine(environment.Error,
                "perilune: repeat this run with --jit=stress --jit-seed=" + jit.StressSeed.ToString(CultureInfo.InvariantCulture));
        }

        return status;
    }

    private static int RunProfiled(CommandLine line, ProgramRunner state)
    {
        if (ProfileSession.Start(state, line.ProfilePath) is not { } profile)
        {
            return Failure;
        }

        int status = Run(line, state);
        return profile.Finish() || status != 0 ? status : Failure;
    }

    private static int Run(CommandLine line, ProgramRunner state)
    {
        try
        {
            // The state is freed as the pass ends.
            using Gate.Pass pass = state.Enter();
            using (state)
            {
                return RunAndClose(line, state);
            }
        }
        catch (ExitException exit)
        {
            return exit.Status;
        }
        catch (Exception exception)
        {
            bool isMemory = exception is OutOfMemoryException;
            StandardStreams.WriteLine(state.Host.Environment.Error,
                isMemory ? "perilune: not enough memory" : $"perilune: internal error, please report it: {exception}");
            return isMemory ? Failure : InternalFailure;
        }
    }

    private static int RunAndClose(CommandLine line, ProgramRunner state)
    {
        using var controlC = new ControlC(state);
        int? status = null;

        // A finalizer or a close handler may itself exit, and ask for the rest of them to run.
        while (true)
        {
            try
            {
                status ??= new Session(line, state, controlC).Run() ? 0 : Failure;
                controlC.IsArmed = false;
                if (state.Close() is { } breach && status == 0)
                {
                    state.Host.Files.WriteError(Messages.Join("perilune: "u8, breach.Span, "\n"u8).Span);
                    return Failure;
                }

                return status.Value;
            }
            catch (ExitException exit) when (exit.ClosesState)
            {
                status = exit.Status;
            }
        }
    }
}
