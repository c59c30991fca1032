using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.Loader;

namespace Perilune.PublicApi.Tests;

/// <summary>A game's editor loads the game, and Perilune with it, into a context that it unloads at each rebuild.</summary>
public class UnloadingTests
{
    [Fact]
    public void A_load_context_that_has_compiled_code_and_waited_unloads()
    {
        WeakReference context = Plugin.LoadAndUnload();

        // Perilune's threads end once they have been idle for a moment.
        Assert.True(SpinWait.SpinUntil(() =>
        {
            Thread.Sleep(100);
            GC.Collect();
            GC.WaitForPendingFinalizers();
            return !context.IsAlive;
        }, TimeSpan.FromMinutes(2)));
    }

    private sealed class Plugin() : AssemblyLoadContext(isCollectible: true)
    {
        public static int Work()
        {
            using var lua = new LuaState(LuaOptions.Sandbox with { TimeLimit = TimeSpan.FromMinutes(2) });
            lua["double"] = HostFunction.Create((long number) => 2 * number);
            return Task.Run(() => lua.RunAsync<int>("""
                local function area(shape) return double(shape.width) end
                require("fiber").sleep(0.001)
                repeat
                  for i = 1, 1000 do area { width = i } end
                until require("perilune").tier(area) > 0
                return area { width = 21 }
                """)).GetAwaiter().GetResult();
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        public static WeakReference LoadAndUnload()
        {
            var plugin = new Plugin();
            Type copy = plugin.LoadFromAssemblyPath(typeof(Plugin).Assembly.Location).GetType(typeof(Plugin).FullName!)!;
            Assert.Equal(42, copy.GetMethod(nameof(Work))!.Invoke(null, null));
            Assert.Contains(plugin.Assemblies, assembly => assembly.FullName == typeof(LuaState).Assembly.FullName);
            plugin.Unload();
            return new WeakReference(plugin, trackResurrection: true);
        }

        protected override Assembly? Load(AssemblyName name) =>
            name.Name == "Perilune" ? LoadFromAssemblyPath(typeof(LuaState).Assembly.Location) : null;
    }
}
