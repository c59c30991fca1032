using PrettyPrompt;
using PrettyPrompt.Consoles;

namespace Perilune.Cli;

/// <summary>
/// Reads statements from a terminal with PrettyPrompt. Only a prompt on a terminal makes one, so a script never loads that library.
/// </summary>
internal sealed class LineEditor : IDisposable
{
    private readonly TerminalMode _ordinaryMode = TerminalMode.Capture();
    private readonly PromptConfiguration _configuration = new();
    private readonly Terminal _terminal = new();
    private readonly PrettyPrompt.Prompt _prompt;
    private TerminalMode? _editingMode;

    public LineEditor(Completion completion) =>
        _prompt = new PrettyPrompt.Prompt(HistoryPath(), new EditingRules(completion), _terminal, _configuration);

    /// <summary>
    /// Edits on another thread, so that fibers go on. Gives null at the end of the input, and nothing for a line that Ctrl-C
    /// abandons.
    /// </summary>
    public Task<string?> ReadAsync(string prompt) => Task.Run(async () =>
    {
        // .NET sets the terminal up once and leaves it so, but a line's own reads, and its child processes, need echo and whole lines.
        _configuration.Prompt = prompt;
        _editingMode?.Apply();
        PromptResult result = await _prompt.ReadLineAsync();
        _editingMode = TerminalMode.Capture();
        _ordinaryMode.Apply();
        return result is KeyPressCallbackResult ? null : result.IsSuccess ? result.Text : "";
    });

    public void Dispose()
    {
        // A fiber may have ended the program in the middle of an edit.
        _terminal.SetModifyOtherKeys(false);
        _prompt.DisposeAsync().AsTask().Wait();
        _ordinaryMode.Apply();
    }

    /// <summary>Null if there is nowhere to keep the history, which then lasts for this run only.</summary>
    private static string? HistoryPath()
    {
        try
        {
            string data = Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData,
                Environment.SpecialFolderOption.DoNotVerify);
            if (data.Length == 0)
            {
                return null;
            }

            // What is typed may hold secrets.
            string folder = Path.Combine(data, "perilune"), path = Path.Combine(folder, "history");
            _ = OperatingSystem.IsWindows()
                ? Directory.CreateDirectory(folder)
                : Directory.CreateDirectory(folder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
            File.AppendAllText(path, "");
            return path;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>
    /// Keeps the library from swallowing the Ctrl-C that is pressed while a line runs, which is <see cref="ControlC"/>'s.
    /// </summary>
    private sealed class Terminal : SystemConsole, IConsole
    {
        event ConsoleCancelEventHandler IConsole.CancelKeyPress
        {
            add { }
            remove { }
        }
    }
}
