using Perilune.Bytecode;
using Perilune.Runtime;

namespace Perilune.Jit;

/// <summary>Builds a callee's frame inside its caller's graph, within a budget.</summary>
internal static class Inlining
{
    /// <summary>The size of graph past which only the smallest callees are inlined. It keeps a method within what .NET optimizes.</summary>
    public const int NodeBudget = 1400;

    private const int MaxDepth = 7;
    private const int TinySize = 14;
    private const int SmallSize = 45;
    private const int LargeSize = 130;

    /// <summary>The instructions of a function and of the callees that would come with it.</summary>
    public static int EstimateSize(TieredFunction function, int depth = 0)
    {
        int size = function.Prototype.Code.Length;
        Site[] sites = function.Feedback?.Sites ?? [];
        for (int pc = 0; pc < sites.Length && size <= LargeSize; pc++)
        {
            if (sites[pc].Op is OpCode.Call or OpCode.TailCall && function.FindProfile(pc) is { } profile)
            {
                foreach (object callee in profile.Cases)
                {
                    size += callee is not TieredFunction inner ? 0 : depth < 2 ? EstimateSize(inner, depth + 1) : SmallSize;
                }
            }
        }

        return size;
    }

    public static bool TryInline(this FrameBuilder caller, CallPlace place, Node closure, TieredFunction function, Node[] arguments)
    {
        GraphBuilder graph = caller.Graph;
        bool isCall = caller.Instruction.Op is OpCode.Call or OpCode.TailCall or OpCode.IteratorCall;
        double frequency = caller.Frequency * (isCall ? (double)caller.Site.Calls / Math.Max(1, caller.Function.ProfiledCalls) : 1);
        if (place.Window == Exit.NoSlot || function.ProfiledCalls == 0 || !function.Code.MayCompile.Holds
            || !IsWorthIt(caller, function, frequency))
        {
            return false;
        }

        int parameters = function.ParameterCount;
        Node[]? varargs = !function.IsVararg ? null : arguments.Length > parameters ? arguments[parameters..] : [];
        int frameBase = place.Window + 1 + (varargs is null ? 0 : parameters + varargs.Length);
        var callee = new FrameBuilder(graph, function, closure, place, frameBase, caller) { Frequency = frequency, Varargs = varargs };
        for (int i = 0; i < parameters; i++)
        {
            callee[i] = i < arguments.Length ? arguments[i] : graph.Graph.Nil;
        }

        ControlFlow.Build(callee, 0);
        return true;
    }

    private static bool IsWorthIt(FrameBuilder caller, TieredFunction function, double frequency)
    {
        int depth = 0, recursions = 0;
        for (FrameBuilder? frame = caller; frame is not null; frame = frame.Outer)
        {
            depth++;
            recursions += frame.Function == function ? 1 : 0;
        }

        int size = function.Prototype.Code.Length, nodes = caller.Graph.Graph.NodeCount;
        int limit = depth > MaxDepth || recursions > 1 || nodes > NodeBudget * 3 / 2 ? 0
            : nodes > NodeBudget || frequency < 0.02 ? TinySize
            : frequency < 0.3 || recursions > 0 || nodes > NodeBudget * 2 / 3 ? SmallSize
            : LargeSize;
        return size <= limit;
    }
}
