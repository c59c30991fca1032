using System.Globalization;
using Perilune.Execution;
using Perilune.Libraries;

namespace Perilune.Cli;

/// <summary>The command's arguments, parsed.</summary>
internal sealed class CommandLine
{
    public const string Usage = """
        usage: perilune [options] [script [args]]
        Options:
          -e code          run 'code'
          -l mod           require 'mod' into the global 'mod'
          -l name=mod      require 'mod' into the global 'name'
          -i               go on to the prompt after the script
          -v               print the version
          -E               ignore LUA_INIT, LUA_PATH and LUA_CPATH
          -W               turn warnings on
          --sandbox        give the script no files, processes, environment, sockets or debug, 10 s and 256 MB
          --allow=LIST     give back any of files,processes,environment,sockets,debug,binary
          --timeout=SECS   stop the script after so many seconds
          --max-memory=MB  stop the script when it keeps more than so many megabytes
          --profile        list the hottest functions on stderr at the end
          --profile=FILE   write a flame graph in speedscope's format
          --jit=MODE       auto (the default), off, baseline, optimizing or stress
          --jit-seed=N     the seed of --jit=stress
          --jit-log        report compilations and deoptimizations on stderr
          --jit-dump=LIST  print any of bytecode,ir,il for each compilation on stderr
          --help           print this text
          --               end the options
          -                end the options, and run standard input
        """;

    public CommandLine(string[] arguments)
    {
        Arguments = arguments;
        while (Problem is null && ScriptIndex < arguments.Length && arguments[ScriptIndex] is ['-', _, ..] option)
        {
            ScriptIndex++;
            if (option == "--")
            {
                Problem = Restrictions.Problem;
                return;
            }

            Problem = option[1] is 'e' or 'l' ? TakeAction(option) : TakeSetting(option);
        }

        Problem ??= Restrictions.Problem;
        IsScriptStandardInput = HasScript && arguments[ScriptIndex] == "-";
    }

    public string[] Arguments { get; }

    /// <summary>What is wrong with the arguments, if anything.</summary>
    public string? Problem { get; }

    /// <summary>Where the script's name is in <see cref="Arguments"/>; their length if there is no script.</summary>
    public int ScriptIndex { get; private set; }

    public bool HasScript => ScriptIndex < Arguments.Length;

    public bool IsScriptStandardInput { get; }

    /// <summary>The options -e, -l and -W, which act in order before the script.</summary>
    public List<CommandAction> Actions { get; } = [];

    public bool HasCode { get; private set; }

    public bool IsInteractive { get; private set; }

    public bool ShowsVersion { get; private set; }

    public bool ShowsHelp { get; private set; }

    public bool IgnoresEnvironment
    {
        get => field || (Restrictions.Capabilities & Capabilities.Environment) == 0;
        private set;
    }

    public Restrictions Restrictions { get; } = new();

    public bool Profiles { get; private set; }

    /// <summary>Null if the profile is a table.</summary>
    public string? ProfilePath { get; private set; }

    public JitSetting Jit { get; private set; }

    public bool LogsJit { get; private set; }

    public JitDumps Dumps { get; private set; }

    public bool HasSeed { get; private set; }

    public int Seed { get; private set; }

    private string? TakeAction(string option)
    {
        if (option.Length == 2 && (!HasScript || Arguments[ScriptIndex].StartsWith('-')))
        {
            return $"'{option}' needs argument";
        }

        HasCode |= option[1] == 'e';
        Actions.Add(option.Length > 2
            ? new CommandAction(option[1], ScriptIndex - 1, Offset: 2)
            : new CommandAction(option[1], ScriptIndex++, Offset: 0));
        return null;
    }

    private string? TakeSetting(string option)
    {
        switch (option)
        {
            case "-i":
                IsInteractive = ShowsVersion = true;
                return null;
            case "-v":
                ShowsVersion = true;
                return null;
            case "-E":
                IgnoresEnvironment = true;
                return null;
            case "-W":
                Actions.Add(new CommandAction('W', ScriptIndex - 1, Offset: 2));
                return null;
            case "--help":
                ShowsHelp = true;
                return null;
            case "--jit-log":
                LogsJit = true;
                return null;
        }

        int equals = option.IndexOf('=');
        string value = equals < 0 ? "" : option[(equals + 1)..];
        return (equals < 0 ? option : option[..equals]) switch
        {
            "--profile" => TakeProfile(equals < 0 ? null : value) ? null : $"'{option}' needs the name of a file, as in --profile=run.json",
            "--jit" =>
                TakeMode(value) ? null : $"'{option}' needs one of the modes auto, off, baseline, optimizing and stress, as in --jit=off",
            "--jit-dump" => TakeDumps(value) ? null : $"'{option}' needs a list of bytecode, ir and il, as in --jit-dump=bytecode,ir",
            "--jit-seed" => TakeSeed(value) ? null : $"'{option}' needs a whole number from 0 to 2147483647, as in --jit-seed=7",
            ("--sandbox" or "--allow" or "--timeout" or "--max-memory") and var name => Restrictions.Take(name, option, value),
            _ => $"unrecognized option '{option}'",
        };
    }

    private bool TakeProfile(string? path)
    {
        (Profiles, ProfilePath) = (true, path);
        return path != "";
    }

    private bool TakeMode(string mode)
    {
        Jit = mode switch
        {
            "off" => JitSetting.Off,
            "baseline" => JitSetting.Baseline,
            "optimizing" => JitSetting.Optimizing,
            "stress" => JitSetting.Stress,
            _ => JitSetting.Auto,
        };
        return Jit != JitSetting.Auto || mode == "auto";
    }

    private bool TakeDumps(string list)
    {
        foreach (string name in list.Split(','))
        {
            JitDumps dump = name switch { "bytecode" => JitDumps.Bytecode, "ir" => JitDumps.Ir, "il" => JitDumps.Il, _ => JitDumps.None };
            if (dump == JitDumps.None)
            {
                return false;
            }

            Dumps |= dump;
        }

        return true;
    }

    private bool TakeSeed(string text)
    {
        HasSeed = int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int seed);
        Seed = seed;
        return HasSeed;
    }
}

/// <summary>An option's letter, and where in which argument its text starts.</summary>
internal sealed record CommandAction(char Option, int Index, int Offset);
