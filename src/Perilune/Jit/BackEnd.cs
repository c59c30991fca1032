using System.Text;
using Perilune.Bytecode;
using Perilune.Runtime;

namespace Perilune.Jit;

/// <summary>The part of the pipeline that needs no state: passes, IL and machine code. Any thread may run it.</summary>
internal static class BackEnd
{
    /// <summary>Fills in the code's entries. The listings go to the builders that are given.</summary>
    public static void Compile(Graph graph, CompiledCode code, StringBuilder? ir = null, StringBuilder? listing = null)
    {
        Pipeline.Optimize(graph);
        if (graph.IsShared)
        {
            Verifier.CheckIsolation(graph);
        }

        ir?.Append(GraphPrinter.Print(graph));
        Prototype prototype = graph.Function.Prototype;
        string file = Path.GetFileNameWithoutExtension(ChunkNames.Short(prototype.ChunkName));
        string name =
            $"lua{graph.Tier}{(graph.IsShared ? "s" : "")}_{file}_{prototype.LineDefined}{(graph.Osr is null ? "" : $"_at{graph.Osr.Pc}")}";
        FrameDescriptor? descriptor = graph.Typed?.Descriptor;
        IlWriter il = Adapters.NewMethod(name, descriptor, listing);
        object?[] constants = MethodEmitter.Emit(graph, code, il);
        code.StackSize = graph.StackSize + graph.Function.ParameterCount + 2;
        if (descriptor is null)
        {
            code.Entry = (GeneralEntry)Adapters.Finish(il, null, constants);
            return;
        }

        constants = [.. constants, new DeoptInfo(code, FrameSnapshot.ToExit(null, ExitKind.Entry), [], [])];
        code.Typed = graph.Typed;
        code.TypedBody = Adapters.Finish(il, descriptor, constants);
        code.Entry = Adapters.AdapterFor(name, descriptor, il.Method, constants);
    }
}
