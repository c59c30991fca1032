using System.Reflection;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>The kinds that each node's inputs must have, because the emitter uses them without a check.</summary>
internal static class Signatures
{
    private const Kinds Any = Kinds.Any, Integer = Kinds.Integer, Table = Kinds.Table, Internal = Kinds.Internal;

    public static bool NeedsExit(Node node) =>
        node is { Op: Op.Guard or Op.Cast or Op.Leave or Op.Call or Op.TypedCall or Op.HostCall } or { Op: Op.LoadElement, IsPacked: true }
        || (node.Op == Op.Invoke && node.Helper.Writes == Effects.All);

    /// <summary>What is wrong with a node's inputs; null if nothing is.</summary>
    public static string? Mismatch(Node node)
    {
        Kinds[] wanted = InputsOf(node);
        for (int i = 0; i < wanted.Length && wanted.Length == node.Inputs.Length; i++)
        {
            if (!node.Inputs[i].Resolved.Is(wanted[i]))
            {
                return $"needs {wanted[i]} as input {i}, and has {node.Inputs[i].Resolved.Kinds}";
            }
        }

        return wanted.Length == node.Inputs.Length ? null : $"needs {wanted.Length} inputs, and has {node.Inputs.Length}";
    }

    private static Kinds[] InputsOf(Node node) => node.Op switch
    {
        Op.Parameter or Op.Closure or Op.SlotIndex or Op.WindowIndex or Op.ResultCount or Op.Jump or Op.Leave or Op.Unreachable => [],
        Op.Cast or Op.Assume or Op.NewCell or Op.StoreSlot or Op.StoreResult => [Any],
        Op.Guard or Op.Compare or Op.Branch => InputsOf(node.Condition),
        Op.Arithmetic => Repeat(node.Operator.IsBitwise() ? Integer : Kinds.Number, node.Operator.IsUnary() ? 1 : 2),
        Op.ToFloat => [Kinds.Number],
        Op.LoadField or Op.SetLayout or Op.LoadMetatable or Op.ArraySize or Op.Elements => [Table],
        Op.StoreField => [Table, Any],
        Op.SetMetatable => [Table, Table],
        Op.LoadElement => [Internal, Integer],
        Op.StoreElement => [Internal, Integer, Any],
        Op.LoadUpvalue or Op.LoadFunction => [Kinds.Closure],
        Op.LoadCell => [Internal],
        Op.StoreCell => [Internal, Any],
        Op.NewTable => [Table | Kinds.Nil, .. Repeat(Any, Math.Max(node.Inputs.Length - 1, ((Layout)node.Payload!).Count))],
        Op.NewClosure => Repeat(Internal, 1 + ((TieredFunction)node.Payload!).Prototype.Upvalues.Length),
        Op.LoadSlot => Repeat(Integer, Math.Min(node.Inputs.Length, 1)),
        Op.SetResultCount => [Integer],
        Op.Invoke when node.Helper == Helpers.FindMetamethod => [Table | Kinds.Nil, Kinds.String],
        Op.Invoke => InputsOf(node.Helper.Method),
        Op.Call => [Any, Integer, Integer],
        Op.TypedCall => [Kinds.Closure, Integer, .. ((TypedEntry)node.Payload!).Descriptor.Parameters],
        Op.HostCall => [Integer, .. Array.ConvertAll(((Extern)node.Payload!).Typed!.Parameters, KindsOf)],
        Op.Return => Repeat(Any, Math.Min(node.Inputs.Length, 1)),
        _ => throw Unhandled.Case(node.Op),
    };

    private static Kinds[] InputsOf(Condition condition) => condition switch
    {
        Condition.EntersLoop or Condition.IsInterrupted or Condition.IsInvalidated or Condition.IsHot or Condition.HasRoom
            or Condition.AnyMetatableHas => [],
        Condition.IsKind or Condition.IsTruthy or Condition.HasShape or Condition.HasSlot or Condition.IsClosureOf
            or Condition.IsPackable => [Any],
        Condition.Equal or Condition.Same => [Any, Any],
        Condition.Less or Condition.LessEqual => [Kinds.Number, Kinds.Number],
        Condition.InBounds => [Integer, Integer],
        Condition.IsHole => [Internal, Integer],
        Condition.IsFinal => [Table, Any],
        Condition.MetatableHas => [Table],
        Condition.IsWatched => [Internal],
        _ => throw Unhandled.Case(condition),
    };

    private static Kinds[] InputsOf(MethodInfo method)
    {
        List<Kinds> inputs = method.IsStatic ? [] : [KindsOf(method.DeclaringType!)];
        foreach (ParameterInfo parameter in method.GetParameters())
        {
            if (parameter.ParameterType != typeof(JitContext))
            {
                inputs.Add(KindsOf(parameter.ParameterType));
            }
        }

        return [.. inputs];
    }

    private static Kinds KindsOf(Type type) =>
        type == typeof(Value) ? Any
        : type == typeof(long) || type == typeof(int) || type.IsEnum ? Integer
        : type == typeof(double) ? Kinds.Float
        : type == typeof(bool) ? Kinds.Boolean
        : type == typeof(Values.Table) ? Table
        : type == typeof(LuaString) ? Kinds.String
        : type == typeof(Closure) ? Kinds.Closure
        : Internal;

    private static Kinds[] Repeat(Kinds kinds, int count)
    {
        var repeated = new Kinds[count];
        Array.Fill(repeated, kinds);
        return repeated;
    }
}
