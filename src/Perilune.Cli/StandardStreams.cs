using System.Runtime.CompilerServices;
using System.Text;
using Perilune.Libraries;

namespace Perilune.Cli;

/// <summary>
/// The process's standard streams. On Unix they are used directly, since <see cref="Console"/> is slow to start and changes the
/// terminal.
/// </summary>
internal static class StandardStreams
{
    public static bool IsInputTerminal => Posix.IsAvailable ? Posix.IsTerminal(0) == 1 : IsConsoleInputTerminal();

    public static bool IsErrorTerminal => Posix.IsAvailable ? Posix.IsTerminal(2) == 1 : IsConsoleErrorTerminal();

    public static HostEnvironment Open(bool ignoresPathVariables) => !Posix.IsAvailable ? OpenConsole(ignoresPathVariables) : new()
    {
        Input = new DescriptorStream(0),
        Output = new StandardOutputStream(1),
        Error = new StandardOutputStream(2),
        IsOutputInteractive = Posix.IsTerminal(1) == 1,
        IgnoresPathVariables = ignoresPathVariables,
    };

    /// <summary>Writes a line of the command's own, past the state's buffers. Any thread may call it.</summary>
    public static void WriteLine(Stream stream, string text)
    {
        try
        {
            stream.Write(Encoding.UTF8.GetBytes(text + "\n"));
        }
        catch (Exception exception) when (exception is IOException or ExitException)
        {
            // There is nowhere left to say so.
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool IsConsoleInputTerminal() => !Console.IsInputRedirected;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool IsConsoleErrorTerminal() => !Console.IsErrorRedirected;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static HostEnvironment OpenConsole(bool ignoresPathVariables) => new()
    {
        Input = ConsoleStreams.OpenInput(),
        Output = ConsoleStreams.OpenOutput(),
        Error = ConsoleStreams.OpenError(),
        IsOutputInteractive = !Console.IsOutputRedirected,
        IgnoresPathVariables = ignoresPathVariables,
    };
}
