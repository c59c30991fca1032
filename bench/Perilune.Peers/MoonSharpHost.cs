using MoonSharp.Interpreter;
using MoonSharp.Interpreter.Loaders;

namespace Perilune.Peers;

/// <summary>MoonSharp, a managed interpreter of Lua 5.2.</summary>
internal static class MoonSharpHost
{
    /// <returns>The error's text, or null on success.</returns>
    public static string? Run(Invocation invocation)
    {
        var script = new Script(CoreModules.Preset_Complete);
        var package = script.Globals.Get("package").Table;
        package["path"] = "./?.lua";
        script.Options.ScriptLoader = new PackagePathLoader(package);
        package.Get("loaded").Table[Invocation.ClockModule] = new Table(script)
        {
            ["now"] = DynValue.NewCallback((_, _) => DynValue.NewNumber(Invocation.Now())),
        };

        try
        {
            if (invocation.Code is not null)
            {
                script.DoString(invocation.Code, codeFriendlyName: Invocation.CodeChunkName);
            }

            if (invocation.Script is not null)
            {
                var words = new Table(script, [.. invocation.Arguments.Select(DynValue.NewString)]);
                words.Set(DynValue.NewNumber(0), DynValue.NewString(invocation.Script));
                script.Globals["arg"] = words;
                script.DoFile(invocation.Script);
            }

            return null;
        }
        catch (InterpreterException exception)
        {
            return exception.DecoratedMessage ?? exception.Message;
        }
        catch (IOException exception)
        {
            return exception.Message;
        }
    }

    /// <summary>Makes <c>require</c> follow <c>package.path</c>, which MoonSharp does not have.</summary>
    private sealed class PackagePathLoader(Table package) : FileSystemScriptLoader
    {
        public override string ResolveModuleName(string modname, Table globalContext) =>
            ResolveModuleName(modname, package.Get("path").String.Split(';'));
    }
}
