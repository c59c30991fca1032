using Perilune.Libraries;

namespace Perilune.Cli;

/// <summary>The settings of the terminal on standard input, as Unix keeps them. Elsewhere there is nothing to keep.</summary>
internal sealed class TerminalMode
{
    /// <summary>A <c>struct termios</c>, which is only copied. It is smaller than this on every system.</summary>
    private readonly byte[] _settings = new byte[256];
    private readonly bool _isKnown;

    private TerminalMode() => _isKnown = Posix.IsAvailable && Posix.GetTerminalMode(0, _settings) == 0;

    public static TerminalMode Capture() => new();

    public void Apply()
    {
        if (_isKnown)
        {
            _ = Posix.SetTerminalMode(0, when: 0, _settings);
        }
    }
}
