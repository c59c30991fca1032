using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>Opens the libraries in a new state.</summary>
internal static class StandardLibraries
{
    public static void Open(VirtualMachine machine, Stream output)
    {
        Add(machine, "_G"u8, BaseLibrary.Open(machine));
        Add(machine, "coroutine"u8, CoroutineLibrary.Open(machine));
        machine.Loaded.Set(LuaString.Literal("perilune"u8), EngineLibrary.Open(machine));
        machine.Globals.Set(LuaString.Literal("print"u8), new Extern(call =>
        {
            for (int i = 1; i <= call.Count; i++)
            {
                output.Write(i > 1 ? "\t"u8 : []);
                output.Write(ValueText.Plain(call.State, call[i]).Span);
            }

            output.Write("\n"u8);
            return call.Return();
        }));
    }

    private static void Add(VirtualMachine machine, ReadOnlySpan<byte> name, Table library)
    {
        LuaString key = LuaString.Literal(name);
        machine.Globals.Set(key, library);
        machine.Loaded.Set(key, library);
    }
}
