using Perilune.Execution;
using Perilune.Hosting;
using Perilune.Libraries;

namespace Perilune.Cli;

/// <summary>Serves <c>--profile</c>: it runs the profiler from the start of a run, and reports at its end.</summary>
internal sealed class ProfileSession
{
    private readonly Profiler _profiler;
    private readonly Stream _error;
    private readonly FileStream? _file;

    private ProfileSession(ProgramRunner state, FileStream? file)
    {
        (_error, _file) = (state.Host.Environment.Error, file);
        state.Machine.Profiler = _profiler = new Profiler(state.Machine);
        _profiler.Start();
    }

    /// <summary>Opens the file first, so that a wrong path costs no run. Null if it cannot, which has been reported.</summary>
    public static ProfileSession? Start(ProgramRunner state, string? path)
    {
        try
        {
            // What the file holds stays until there is a profile to replace it.
            return new ProfileSession(state,
                path is null ? null : new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.Read, bufferSize: 0));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Report(state.Host.Environment.Error, path!, error);
            return null;
        }
    }

    /// <summary>False if the profile could not be written, which has been reported.</summary>
    public bool Finish()
    {
        _profiler.Stop();
        if (_file is null)
        {
            StandardStreams.WriteLine(_error, ProfileTable.Of(_profiler));
            return true;
        }

        using FileStream file = _file;
        try
        {
            if (file is { CanSeek: true, Length: > 0 })
            {
                file.SetLength(0);
            }

            Speedscope.Write(_profiler, file);
            return true;
        }
        catch (IOException error)
        {
            Report(_error, file.Name, error);
            return false;
        }
    }

    private static void Report(Stream stream, string path, Exception error) =>
        StandardStreams.WriteLine(stream, $"perilune: cannot write the profile to {path}: {ReasonOf(error, path)}");

    /// <summary>The command is built without .NET's own messages, so the reason comes from the exception's type.</summary>
    private static string ReasonOf(Exception error, string path) => error switch
    {
        DirectoryNotFoundException or FileNotFoundException => "there is no such folder",
        UnauthorizedAccessException => Directory.Exists(path) ? "it is a folder" : "permission denied",
        _ => error.Message,
    };
}
