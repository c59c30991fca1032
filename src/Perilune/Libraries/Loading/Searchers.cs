using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The four functions in <c>package.searchers</c>. Built-in modules take the place of C modules, in the third.</summary>
internal sealed class Searchers(HostAccess host, Table package, Table preload, BuiltInModule[] modules) : HostLibrary(host)
{
    public const string NoNativeModules = "Perilune cannot load C modules; use a pure-Lua module, or register the functions from .NET";

    public static readonly LuaString PathName = LuaString.Literal("path"u8);
    public static readonly LuaString NativePathName = LuaString.Literal("cpath"u8);

    /// <summary>Where a field of <c>package</c> arrives, above the module's name.</summary>
    private const int FieldSlot = 2;

    public Table NewList()
    {
        Table list = Host.Machine.NewTable();
        list.Set(1, new Extern(SearchPreload, this));
        list.Set(2, new Extern(SearchLua, this));
        list.Set(3, new Extern(SearchNative, this));
        list.Set(4, new Extern(SearchNativeRoot, this));
        return list;
    }

    public override void Trace(ITracer tracer)
    {
        tracer.Reach(package);
        tracer.Reach(preload);
    }

    private static JitResult Found(ExternCall call, Value loaded, LuaString file) => loaded.IsFunction
        ? call.Return(loaded, file)
        : call.Error(Messages.Join(
            Messages.Join("error loading module '"u8, call[1].String.Span, "' from file '"u8, file.Span).Span, "':\n\t"u8,
            loaded.String.Span));

    private JitResult SearchPreload(ExternCall call)
    {
        if (!call.CheckString(1, out LuaString? name) || (call.Step == 0 && !call.GetIndex(preload, name, FieldSlot, step: 1)))
        {
            return call.Leave;
        }

        return call.Slot(FieldSlot).IsNil
            ? call.Return(Messages.Join("no field package.preload['"u8, name.Span, "']"u8))
            : call.Return(call.Slot(FieldSlot), LuaString.From(":preload:"u8));
    }

    private JitResult SearchLua(ExternCall call)
    {
        if (!call.CheckString(1, out LuaString? name))
        {
            return JitResult.Panic;
        }

        try
        {
            if (call.Step == 0 && Host.Environment.ModuleLoader?.Invoke(name.ToString()) is { } chunk)
            {
                return call.Return(call.State.Load(chunk, call.State.Globals), LuaString.From(ChunkNames.File(chunk.Prototype.ChunkName)));
            }
        }
        catch (Exception exception)
        {
            return HostErrors.Raise(call.Context, exception);
        }

        if (BuiltIn(name) is { HidesFiles: true })
        {
            return call.Return();
        }

        return Search(call, name.Span, PathName, out JitResult result) is { } file
            ? Found(call, ChunkLoader.LoadFile(Host, file, null, call.State.Globals), file)
            : result;
    }

    private JitResult SearchNative(ExternCall call)
    {
        if (!call.CheckString(1, out LuaString? name))
        {
            return JitResult.Panic;
        }

        return BuiltIn(name) is { } module
            ? call.Return(new Extern(opening => opening.Return(module.Open(Host)), this), LuaString.From(":builtin:"u8))
            : RefuseNative(call, name.Span);
    }

    private JitResult SearchNativeRoot(ExternCall call)
    {
        if (!call.CheckString(1, out LuaString? name))
        {
            return JitResult.Panic;
        }

        int dot = name.Span.IndexOf((byte)'.');
        return dot < 0 ? call.Return() : RefuseNative(call, name.Span[..dot]);
    }

    private JitResult RefuseNative(ExternCall call, ReadOnlySpan<byte> name) =>
        Search(call, name, NativePathName, out JitResult result) is { } file ? Found(call, LuaString.From(NoNativeModules), file) : result;

    /// <summary>Looks for a file along one of the paths. If there is none, <paramref name="result"/> ends the searcher's run.</summary>
    private LuaString? Search(ExternCall call, ReadOnlySpan<byte> name, LuaString field, out JitResult result)
    {
        if (!Host.Allows(Capabilities.Files))
        {
            result = call.Return();
            return null;
        }

        if (call.Step == 0 && !call.GetIndex(package, field, FieldSlot, step: 1))
        {
            result = call.Leave;
            return null;
        }

        Value templates = call.Slot(FieldSlot);
        if (!templates.IsString && !templates.IsNumber)
        {
            result = call.Error($"'package.{field}' must be a string");
            return null;
        }

        LuaString? file = SearchPath.Find(Host, name, ValueText.Plain(call.State, templates), "."u8, SearchPath.DirectorySeparator,
            out LuaString tried);
        result = file is null ? call.Return(tried) : JitResult.Ok;
        return file;
    }

    private BuiltInModule? BuiltIn(LuaString name)
    {
        string text = name.ToString();
        foreach (BuiltInModule module in modules)
        {
            if (module.Name == text && Host.Allows(module.Needs))
            {
                return module;
            }
        }

        return null;
    }
}
