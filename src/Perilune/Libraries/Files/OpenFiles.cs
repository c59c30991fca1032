namespace Perilune.Libraries;

/// <summary>The open files of one state. Holding them here is what keeps their buffered output from being lost at the end.</summary>
internal sealed class OpenFiles(HostEnvironment environment)
{
    private readonly HashSet<LuaFile> _opened = [];

    public LuaFile Input { get; } = new(environment.Input, OpenMode.Read) { IsStandard = true };

    public LuaFile Output { get; } =
        new(environment.Output, OpenMode.Write, environment.IsOutputInteractive ? Buffering.Line : Buffering.Full) { IsStandard = true };

    public LuaFile Error { get; } = new(environment.Error, OpenMode.Write, Buffering.None) { IsStandard = true };

    /// <summary>Writes to standard error, after whatever standard output has buffered.</summary>
    public void WriteError(ReadOnlySpan<byte> text)
    {
        Output.Flush();
        Error.Output!.Append(text);
        Error.Flush();
    }

    public void Add(LuaFile file) => _opened.Add(file);

    public SystemError Close(LuaFile file)
    {
        _opened.Remove(file);
        return file.Close();
    }

    /// <summary>Writes out every buffer, as is needed before a child process starts.</summary>
    public void FlushAll()
    {
        foreach (LuaFile file in _opened)
        {
            file.Flush();
        }

        Output.Flush();
        Error.Flush();
    }

    /// <summary>
    /// Closes the files that scripts left open, whose child processes go on by themselves. Standard input that no script has taken is
    /// left for its next reader.
    /// </summary>
    public void CloseAll()
    {
        try
        {
            Error.Flush();
            Output.Flush();
        }
        finally
        {
            Input.Unread();
            foreach (LuaFile file in _opened)
            {
                file.Close();
                _ = file.Child?.WaitAsync();
            }

            _opened.Clear();
        }
    }
}
