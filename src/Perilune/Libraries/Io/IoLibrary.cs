using System.Diagnostics.CodeAnalysis;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The <c>io</c> library.</summary>
internal sealed class IoLibrary(HostAccess host) : HostLibrary(host)
{
    private readonly FileMethods _methods = new(host);
    private LuaFile _input = host.Files.Input;
    private LuaFile _output = host.Files.Output;

    public static Table Open(HostAccess host)
    {
        var library = new IoLibrary(host);
        Table io = host.Machine.NewNamespace();
        library.Define(io, "close"u8, library.Close);
        library.Define(io, "flush"u8, library.Flush);
        library.Define(io, "input"u8, library.Input);
        library.Define(io, "lines"u8, library.Lines);
        library.Define(io, "open"u8, library.OpenFile, Capabilities.Files);
        library.Define(io, "output"u8, library.Output);
        library.Define(io, "popen"u8, library.OpenPipe, Capabilities.Processes);
        library.Define(io, "read"u8, library.Read);
        library.Define(io, "tmpfile"u8, library.OpenTemporary, Capabilities.Files);
        library.Define(io, "type"u8, Type);
        library.Define(io, "write"u8, library.Write);
        io.Set(LuaString.Literal("stdin"u8), host.Files.Input);
        io.Set(LuaString.Literal("stdout"u8), host.Files.Output);
        io.Set(LuaString.Literal("stderr"u8), host.Files.Error);
        return io;
    }

    public override void Trace(ITracer tracer)
    {
        tracer.Reach(_methods);
        tracer.Reach(_input);
        tracer.Reach(_output);
    }

    private static JitResult Type(ExternCall call) =>
        call.CheckAny(1)
            ? call.Return(call[1].Is(out LuaFile? file) ? LuaString.From(file.IsClosed ? "closed file"u8 : "file"u8) : null)
            : JitResult.Panic;

    /// <summary>One of <c>r</c>, <c>w</c> and <c>a</c>, perhaps a <c>+</c>, and any number of <c>b</c>.</summary>
    private static bool TryParseMode(ReadOnlySpan<byte> letters, out OpenMode mode)
    {
        bool updates = letters is [_, (byte)'+', ..];
        mode = letters is [(byte)'w', ..] ? OpenMode.Write : letters is [(byte)'a', ..] ? OpenMode.Append : OpenMode.Read;
        mode |= updates ? OpenMode.Update : 0;
        return letters is [(byte)'r' or (byte)'w' or (byte)'a', ..] && letters[(updates ? 2 : 1)..].TrimStart((byte)'b').IsEmpty;
    }

    private static bool IsBinary(LuaString? letters) => letters is { Span: [.., (byte)'b'] };

    private JitResult Close(ExternCall call)
    {
        if (call.TryReturnStatus())
        {
            return JitResult.Ok;
        }

        return call.Count == 0 ? _output.IsClosed ? call.Error(FileMethods.ClosedFile) : _methods.Close(call, _output)
            : FileMethods.CheckOpen(call, out LuaFile? file) ? _methods.Close(call, file)
            : JitResult.Panic;
    }

    private JitResult Flush(ExternCall call) =>
        _output.IsClosed ? call.Error("default output file is closed") : call.ReturnOutcome(_output.Synchronize());

    private JitResult Write(ExternCall call) =>
        _output.IsClosed ? call.Error("default output file is closed") : _methods.Write(call, _output, 1);

    private JitResult Read(ExternCall call)
    {
        // The file is kept in the window, since another fiber may change the default while this one waits.
        if (call.Step == 0)
        {
            if (_input.IsClosed)
            {
                return call.Error("default input file is closed");
            }

            call.Slot(0) = _input;
        }

        return FileReader.Read(call, Host.Files, call.Slot(0).As<LuaFile>(), 1);
    }

    private JitResult Input(ExternCall call) => SetDefault(call, ref _input, OpenMode.Read);

    private JitResult Output(ExternCall call) => SetDefault(call, ref _output, OpenMode.Write);

    private JitResult SetDefault(ExternCall call, ref LuaFile current, OpenMode mode)
    {
        if (!call[1].IsNil)
        {
            if (!(call[1].IsString
                || call[1].IsNumber ? OpenOrRaise(call, mode, out LuaFile? file) : FileMethods.CheckOpen(call, out file)))
            {
                return JitResult.Panic;
            }

            current = file;
        }

        return call.Return(current);
    }

    private JitResult Lines(ExternCall call)
    {
        if (call[1].IsNil)
        {
            return _input.IsClosed ? call.Error(FileMethods.ClosedFile)
                : LineIterator.Create(call, Host, _input, closesAtEnd: false) is { } ofDefault ? call.Return(ofDefault)
                : JitResult.Panic;
        }

        if (!OpenOrRaise(call, OpenMode.Read, out LuaFile? file)
            || LineIterator.Create(call, Host, file, closesAtEnd: true) is not { } iterator)
        {
            return JitResult.Panic;
        }

        (call.Slot(0), call.Slot(1), call.Slot(2), call.Slot(3)) = (iterator, Value.Nil, Value.Nil, file);
        return call.ReturnSlots(4);
    }

    private JitResult OpenFile(ExternCall call)
    {
        if (!call.CheckString(1, out LuaString? path) || !call.OptionalString(2, out LuaString? letters))
        {
            return JitResult.Panic;
        }

        return !TryParseMode(letters is null ? "r"u8 : letters.Span, out OpenMode mode) ? call.ArgumentError(2, "invalid mode")
            : Open(path, mode, IsBinary(letters), out SystemError error) is { } file ? call.Return(file)
            : call.ReturnOutcome(error, path);
    }

    private JitResult OpenTemporary(ExternCall call) =>
        Host.System.OpenTemporary(out SystemError error) is { } stream
            ? call.Return(Adopt(stream, OpenMode.Update, isBinary: true))
            : call.ReturnOutcome(error);

    private JitResult OpenPipe(ExternCall call)
    {
        if (!call.CheckString(1, out LuaString? command) || !call.OptionalString(2, out LuaString? letters))
        {
            return JitResult.Panic;
        }

        if (letters is { Span: not [(byte)'r' or (byte)'w'] }
            && !(Host.System.HasTextMode && letters.Span is [(byte)'r' or (byte)'w', (byte)'b' or (byte)'t']))
        {
            return call.ArgumentError(2, "invalid mode");
        }

        bool reads = letters is null || letters.Span[0] == 'r';
        return Host.StartProcess(command, reads ? ChildPipe.FromChild : ChildPipe.ToChild, out SystemError error) is { } child
            ? call.Return(Adopt(child.Pipe!, reads ? OpenMode.Read : OpenMode.Write, IsBinary(letters), child))
            : call.ReturnOutcome(error, command);
    }

    /// <summary>Opens the file that the first argument names. False, with the error raised, if it cannot.</summary>
    private bool OpenOrRaise(ExternCall call, OpenMode mode, [NotNullWhen(true)] out LuaFile? file)
    {
        file = null;
        if (call.CheckString(1, out LuaString? path) && (file = Open(path, mode, isBinary: false, out SystemError error)) is null)
        {
            call.Error(Messages.Join("cannot open file '"u8, path.Span, LuaString.From($"' ({error.Message()})").Span));
        }

        return file is not null;
    }

    private LuaFile? Open(LuaString path, OpenMode mode, bool isBinary, out SystemError error) =>
        Host.OpenFile(path, mode, out error) is { } stream ? Adopt(stream, mode, isBinary) : null;

    private LuaFile Adopt(Stream stream, OpenMode mode, bool isBinary, ChildProcess? child = null) =>
        _methods.Adopt(new LuaFile(Host.System.HasTextMode && !isBinary ? new TextStream(stream) : stream, mode) { Child = child });
}
