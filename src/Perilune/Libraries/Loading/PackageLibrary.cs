using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The <c>package</c> library, and <c>require</c>.</summary>
internal sealed class PackageLibrary(HostAccess host, Table package) : HostLibrary(host)
{
    // The slots of require. The loader's data lies below the window, so that it outlives the loader's run.
    private const int NameSlot = 1;
    private const int SearchersSlot = 2;
    private const int IndexSlot = 3;
    private const int ReportSlot = 4;
    private const int DataSlot = 5;
    private const int WindowSlot = 6;

    private static readonly LuaString SearchersName = LuaString.Literal("searchers"u8);

    /// <summary>What <c>require</c> was waiting for when it left.</summary>
    private enum Stage
    {
        Start,
        Cached,
        Searchers,
        Searcher,
        Loader,
        Stored,
        Module,
        Marked,
    }

    public static Table Open(HostAccess host, BuiltInModule[] modules)
    {
        VirtualMachine machine = host.Machine;
        Table package = machine.NewNamespace(), preload = machine.NewTable();
        machine.Registry.Set(LuaString.Literal("_PRELOAD"u8), preload);
        package.Set(LuaString.Literal("config"u8), Messages.Join(SearchPath.DirectorySeparator, "\n;\n?\n!\n-\n"u8));
        package.Set(LuaString.Literal("loaded"u8), machine.Loaded);
        package.Set(LuaString.Literal("preload"u8), preload);
        package.Set(Searchers.PathName, SearchPath.InitialLua(host));
        package.Set(Searchers.NativePathName, SearchPath.InitialNative(host));
        package.Set(SearchersName, new Searchers(host, package, preload, modules).NewList());

        var library = new PackageLibrary(host, package);
        library.Define(package, "loadlib"u8, LoadLibrary);
        library.Define(package, "searchpath"u8, library.FindFile, Capabilities.Files);
        return package;
    }

    public Extern? NewRequire() => NewFunction(Require);

    public override void Trace(ITracer tracer) => tracer.Reach(package);

    private static JitResult LoadLibrary(ExternCall call) =>
        call.CheckString(1, out _) && call.CheckString(2, out _)
            ? call.Return(Value.Nil, LuaString.From(Searchers.NoNativeModules), LuaString.From("absent"u8))
            : JitResult.Panic;

    private JitResult FindFile(ExternCall call)
    {
        if (!call.CheckString(1, out LuaString? name) || !call.CheckString(2, out LuaString? templates)
            || !call.OptionalString(3, out LuaString? separator) || !call.OptionalString(4, out LuaString? replacement))
        {
            return JitResult.Panic;
        }

        LuaString? found = SearchPath.Find(
            Host, name.Span, templates, separator is null ? "."u8 : separator.Span,
            replacement is null ? SearchPath.DirectorySeparator : replacement.Span, out LuaString tried);
        return found is null ? call.Return(Value.Nil, tried) : call.Return(found);
    }

    /// <summary>Asks the next searcher. False if <c>require</c> must leave.</summary>
    private static bool CallSearcher(ExternCall call, LuaString name)
    {
        call.Slot(IndexSlot) = call.Slot(IndexSlot).Integer + 1;
        call.Slot(WindowSlot) = call.Slot(SearchersSlot).Table.Get(call.Slot(IndexSlot).Integer);
        if (call.Slot(WindowSlot).IsNil)
        {
            call.Error(Messages.Join("module '"u8, name.Span, "' not found:"u8, call.Slot(ReportSlot).String.Span));
            return false;
        }

        call.Slot(WindowSlot + 1) = name;
        return call.CallBack(WindowSlot, 1, 2, (int)Stage.Searcher);
    }

    private JitResult Require(ExternCall call)
    {
        if (!call.CheckString(NameSlot, out LuaString? name))
        {
            return JitResult.Panic;
        }

        if (!call.Reserve(WindowSlot))
        {
            return call.Context.Fail("stack overflow");
        }

        Table loaded = Host.Machine.Loaded;
        switch ((Stage)call.Step)
        {
            case Stage.Start:
                if (!call.GetIndex(loaded, name, WindowSlot, (int)Stage.Cached))
                {
                    return call.Leave;
                }

                goto case Stage.Cached;
            case Stage.Cached:
                if (call.Slot(WindowSlot).IsTruthy)
                {
                    return call.Return(call.Slot(WindowSlot));
                }

                if (!call.GetIndex(package, SearchersName, WindowSlot, (int)Stage.Searchers))
                {
                    return call.Leave;
                }

                goto case Stage.Searchers;
            case Stage.Searchers:
                if (!call.Slot(WindowSlot).IsTable)
                {
                    return call.Error("'package.searchers' must be a table");
                }

                (call.Slot(SearchersSlot), call.Slot(IndexSlot), call.Slot(ReportSlot)) = (call.Slot(WindowSlot), 0, LuaString.Empty);
                goto case Stage.Searcher;
            case Stage.Searcher:
                while (!call.Slot(WindowSlot).IsFunction)
                {
                    if (call.Slot(WindowSlot).IsString || call.Slot(WindowSlot).IsNumber)
                    {
                        LuaString reason = ValueText.Plain(call.State, call.Slot(WindowSlot));
                        call.Slot(ReportSlot) = Messages.Join(call.Slot(ReportSlot).String.Span, "\n\t"u8, reason.Span);
                    }

                    if (!CallSearcher(call, name))
                    {
                        return call.Leave;
                    }
                }

                call.Slot(DataSlot) = call.Slot(WindowSlot + 1);
                (call.Slot(WindowSlot + 1), call.Slot(WindowSlot + 2)) = (name, call.Slot(DataSlot));
                if (!call.CallBack(WindowSlot, 2, 1, (int)Stage.Loader))
                {
                    return call.Leave;
                }

                goto case Stage.Loader;
            case Stage.Loader:
                if (!call.Slot(WindowSlot).IsNil && !call.SetIndex(loaded, name, call.Slot(WindowSlot), WindowSlot, (int)Stage.Stored))
                {
                    return call.Leave;
                }

                goto case Stage.Stored;
            case Stage.Stored:
                if (!call.GetIndex(loaded, name, WindowSlot, (int)Stage.Module))
                {
                    return call.Leave;
                }

                goto case Stage.Module;
            case Stage.Module:
                if (!call.Slot(WindowSlot).IsNil)
                {
                    return call.Return(call.Slot(WindowSlot), call.Slot(DataSlot));
                }

                if (!call.SetIndex(loaded, name, true, WindowSlot, (int)Stage.Marked))
                {
                    return call.Leave;
                }

                goto default;
            default:
                return call.Return(true, call.Slot(DataSlot));
        }
    }
}
