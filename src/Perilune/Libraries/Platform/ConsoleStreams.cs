namespace Perilune.Libraries;

/// <summary>The process's standard streams, through .NET. On Windows they are in text mode, as C's are.</summary>
internal static class ConsoleStreams
{
    public static Stream OpenInput() => Adapt(0, Console.OpenStandardInput());

    public static Stream OpenOutput() => Adapt(1, Console.OpenStandardOutput());

    public static Stream OpenError() => Adapt(2, Console.OpenStandardError());

    private static Stream Adapt(int descriptor, Stream stream) =>
        OperatingSystem.IsWindows() ? new TextStream(WindowsConsole.Open(descriptor) ?? stream) : stream;
}
