using System.Runtime.InteropServices;
using Perilune.Hosting;
using Perilune.Libraries;

namespace Perilune.Cli;

/// <summary>
/// The first Ctrl-C during a chunk raises an error in it. A second one, or one between chunks, ends the process as usual.
/// </summary>
internal sealed class ControlC : IDisposable
{
    private const int InterruptSignal = 2;

    private readonly ProgramRunner _state;
    private readonly PosixSignalRegistration _registration;
    private volatile bool _isArmed;

    public ControlC(ProgramRunner state)
    {
        // A shell starts background jobs with the signal ignored, and .NET would then leave it so. Reference Lua does not.
        if (Posix.IsAvailable)
        {
            Posix.SetSignalHandler(InterruptSignal, 0);
        }

        _state = state;
        _registration = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
    }

    public bool IsArmed { get => _isArmed; set => _isArmed = value; }

    public void Dispose() => _registration.Dispose();

    private void OnSignal(PosixSignalContext signal)
    {
        if (_isArmed)
        {
            _isArmed = false;
            signal.Cancel = true;
            _state.Interrupt();
        }
    }
}
