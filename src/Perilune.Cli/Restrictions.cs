using System.Globalization;
using Perilune.Hosting;
using Perilune.Libraries;

namespace Perilune.Cli;

/// <summary>The options <c>--sandbox</c>, <c>--allow</c>, <c>--timeout</c> and <c>--max-memory</c>, in any order.</summary>
internal sealed class Restrictions
{
    private const double MaxAmount = 1e9;

    private Capabilities _allowed;
    private double _seconds;
    private double _megabytes;

    public bool IsSandbox { get; private set; }

    public Capabilities Capabilities => IsSandbox ? _allowed : Capabilities.All;

    public StateLimits? Limits => IsSandbox || _seconds > 0 || _megabytes > 0 ? NewLimits() : null;

    /// <summary>What is wrong with the options together, if anything.</summary>
    public string? Problem =>
        _allowed != Capabilities.None && !IsSandbox ? "'--allow' needs '--sandbox', since all is allowed without it" : null;

    /// <summary>Takes one of these options. Gives what is wrong with it, if anything.</summary>
    public string? Take(string name, string option, string value)
    {
        IsSandbox |= option == "--sandbox";
        return name switch
        {
            "--timeout" => TryParse(value, out _seconds) ? null : $"'{option}' needs a positive number of seconds, as in --timeout=2.5",
            "--max-memory" =>
                TryParse(value, out _megabytes) ? null : $"'{option}' needs a positive number of megabytes, as in --max-memory=64",
            "--allow" => TryAllow(value) ? null
                : $"'{option}' needs a list of files, processes, environment, sockets, debug and binary, as in --allow=files,debug",
            _ => option == "--sandbox" ? null : $"'{name}' takes no value",
        };
    }

    /// <summary>A method of its own, so that a start without these options does not load its types.</summary>
    private StateLimits NewLimits()
    {
        var preset = StateLimits.Of(IsSandbox ? LuaOptions.Sandbox : LuaOptions.Default);
        return preset with
        {
            Time = _seconds > 0 ? TimeSpan.FromSeconds(_seconds) : preset.Time,
            Memory = _megabytes > 0 ? (long)(_megabytes * (1 << 20)) : preset.Memory,
        };
    }

    private static bool TryParse(string text, out double amount) =>
        double.TryParse(text, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out amount) && amount is > 0 and <= MaxAmount;

    private bool TryAllow(string list)
    {
        foreach (string name in list.Split(','))
        {
            Capabilities named = name switch
            {
                "files" => Capabilities.Files,
                "processes" => Capabilities.Processes,
                "environment" => Capabilities.Environment,
                "sockets" => Capabilities.Sockets,
                "debug" => Capabilities.Debug,
                "binary" => Capabilities.BinaryChunks,
                _ => Capabilities.None,
            };
            if (named == Capabilities.None)
            {
                return false;
            }

            _allowed |= named;
        }

        return true;
    }
}
