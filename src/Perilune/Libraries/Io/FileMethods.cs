using System.Diagnostics.CodeAnalysis;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The methods and the metatable of files.</summary>
internal sealed class FileMethods : HostLibrary
{
    public const string ClosedFile = "attempt to use a closed file";

    private const string TypeName = "FILE*";

    public FileMethods(HostAccess host)
        : base(host)
    {
        Table methods = host.Machine.NewNamespace();
        Define(methods, "close"u8, Close);
        Define(methods, "flush"u8, Flush);
        Define(methods, "lines"u8, Lines);
        Define(methods, "read"u8, Read);
        Define(methods, "seek"u8, Seek);
        Define(methods, "setvbuf"u8, SetBuffering);
        Define(methods, "write"u8, Write);

        LuaString name = LuaString.From("FILE*"u8);
        Metatable = host.Machine.NewTable();
        Metatable.Set(MetaNames.Name, name);
        Metatable.Set(MetaNames.Index, methods);
        Define(Metatable, "__close"u8, Release);
        Define(Metatable, "__gc"u8, Release);
        Define(Metatable, "__tostring"u8, Describe);
        host.Machine.Registry.Set(name, Metatable);

        // Set directly, since these need no finalizer and a state that opens no file must not pay for the heap pass.
        Metatable.Flags |= ObjectFlags.Metatable;
        host.Files.Input.Metatable = host.Files.Output.Metatable = host.Files.Error.Metatable = Metatable;
    }

    public Table Metatable { get; }

    /// <summary>Checks that the first argument is an open file.</summary>
    public static bool CheckOpen(ExternCall call, [NotNullWhen(true)] out LuaFile? file)
    {
        if (call.Check(1, TypeName, out file) && file.IsClosed)
        {
            call.Error(ClosedFile);
            file = null;
        }

        return file is not null;
    }

    /// <summary>Makes a file that a script has opened into one that it can use, and that is closed if it forgets to.</summary>
    public LuaFile Adopt(LuaFile file)
    {
        Host.Files.Add(file);
        Host.Machine.SetMetatable(file, Metatable);
        return file;
    }

    /// <summary>Writes the arguments from <paramref name="first"/> on, and returns the file.</summary>
    public JitResult Write(ExternCall call, LuaFile file, int first)
    {
        OutputBuffer? output = file.Output;
        SystemError error = file.Unread();
        if (output is { Buffering: not Buffering.Full } && file != Host.Files.Output)
        {
            Host.Files.Output.Flush();
        }

        for (int i = first; i <= call.Count; i++)
        {
            Value value = call[i];
            if (!value.IsString && !value.IsNumber)
            {
                output?.Commit();
                return call.TypeError(i, "string");
            }

            if (!call.State.MayGoOn())
            {
                return call.StopAtLimit();
            }

            if (error == SystemError.None)
            {
                error = output is null ? Refuse(value) : value.IsString ? output.Append(value.String.Span) : AppendNumber(output, value);
            }
        }

        error = error == SystemError.None && output is not null ? output.Commit() : error;
        return error == SystemError.None ? call.Return(file) : call.ReturnOutcome(error);
    }

    /// <summary>Closes an open file, and waits for its child process if it has one.</summary>
    public JitResult Close(ExternCall call, LuaFile file)
    {
        if (file.IsStandard)
        {
            return call.Return(Value.Nil, LuaString.From("cannot close standard file"u8));
        }

        if (file.Child is null)
        {
            return call.ReturnOutcome(Host.Files.Close(file));
        }

        Host.Files.Output.Flush();
        Host.Files.Close(file);
        return call.ReturnStatus(file.Child);
    }

    public override void Trace(ITracer tracer) => tracer.Reach(Metatable);

    private static SystemError Refuse(Value value) =>
        value.IsString && value.String.Length == 0 ? SystemError.None : SystemError.BadDescriptor;

    /// <summary>Unlike <c>tostring</c>, reference Lua's <c>write</c> adds no <c>.0</c> to a float that is whole.</summary>
    private static SystemError AppendNumber(OutputBuffer output, Value number)
    {
        Span<byte> room = stackalloc byte[NumberText.MaxLength];
        ReadOnlySpan<byte> text = room[..NumberText.Format(number, room)];
        return output.Append(text is [.., (byte)'.', (byte)'0'] ? text[..^2] : text);
    }

    private static JitResult Flush(ExternCall call) =>
        CheckOpen(call, out LuaFile? file) ? call.ReturnOutcome(file.Synchronize()) : JitResult.Panic;

    private static JitResult Seek(ExternCall call)
    {
        if (!CheckOpen(call, out LuaFile? file) || !call.CheckOption(2, "cur", ["set", "cur", "end"], out int origin)
            || !call.OptionalInteger(3, 0, out long offset))
        {
            return JitResult.Panic;
        }

        SystemError error = file.Seek(offset, (SeekOrigin)origin, out long position);
        return error == SystemError.None ? call.Return(position) : call.ReturnOutcome(error);
    }

    // The size is a hint in C too, which glibc ignores.
    private static JitResult SetBuffering(ExternCall call)
    {
        if (!CheckOpen(call, out LuaFile? file) || !call.CheckOption(2, null, ["no", "full", "line"], out int mode)
            || !call.OptionalInteger(3, 0, out _))
        {
            return JitResult.Panic;
        }

        file.Output?.Buffering = (Buffering)mode;
        file.Input?.ReadsAhead = (Buffering)mode != Buffering.None;
        return call.ReturnOutcome(file.Synchronize());
    }

    private static JitResult Describe(ExternCall call) =>
        call.Check(1, TypeName, out LuaFile? file)
            ? call.Return(LuaString.From($"file ({(file.IsClosed ? "closed" : call.State.AddressOf(file))})"))
            : JitResult.Panic;

    private JitResult Close(ExternCall call) =>
        call.TryReturnStatus() ? JitResult.Ok : CheckOpen(call, out LuaFile? file) ? Close(call, file) : JitResult.Panic;

    private JitResult Release(ExternCall call)
    {
        JitResult result = call.TryReturnStatus() ? JitResult.Ok
            : !call.Check(1, TypeName, out LuaFile? file) ? JitResult.Panic
            : file.IsClosed ? JitResult.Ok
            : Close(call, file);
        return result == JitResult.Ok ? call.Return() : result;
    }

    private JitResult Lines(ExternCall call) =>
        CheckOpen(call, out LuaFile? file) && LineIterator.Create(call, Host, file, closesAtEnd: false) is { } iterator
            ? call.Return(iterator)
            : JitResult.Panic;

    private JitResult Read(ExternCall call) =>
        call.Check(1, TypeName, out LuaFile? file) ? FileReader.Read(call, Host.Files, file, 2) : JitResult.Panic;

    private JitResult Write(ExternCall call) => CheckOpen(call, out LuaFile? file) ? Write(call, file, 2) : JitResult.Panic;
}
