using System.Numerics;
using System.Runtime.CompilerServices;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Hosting;

/// <summary>Makes the metatable of a host type in one state.</summary>
internal static class Metatables
{
    public static Table For(GlobalState state, HostType type)
    {
        Table metatable = New(state, type.Name);
        foreach (Metamethod metamethod in type.Metamethods ??= MetamethodsOf(type))
        {
            metatable.Set(metamethod.Name, (LuaObject?)metamethod.Function ?? MethodsOf(state, type));
        }

        return metatable;
    }

    /// <summary>A metatable that scripts cannot get hold of.</summary>
    public static Table New(GlobalState state, string name)
    {
        Table metatable = state.NewNamespace();
        metatable.Flags |= ObjectFlags.Metatable;
        metatable.Set(MetaNames.Name, LuaString.From(name));
        metatable.Set(MetaNames.Metatable, false);
        return metatable;
    }

    private static Metamethod[] MetamethodsOf(HostType type)
    {
        var accessors = new Accessors(type);
        List<Metamethod> metamethods =
        [
            new(MetaNames.Index, accessors.HasOnlyMethods ? null : new Extern(accessors.Get)),
            new(MetaNames.NewIndex, new Extern(accessors.Set)),
        ];
        foreach ((HostOperator kind, Extern function) in type.Members.Operators)
        {
            metamethods.Add(new(NameOf(kind), kind == HostOperator.Equal ? EqualityOf(type, function) : function));
        }

        return [.. metamethods];
    }

    /// <summary>With a table for its <c>__index</c>, finding a method takes no call.</summary>
    private static Table MethodsOf(GlobalState state, HostType type)
    {
        Table methods = state.NewNamespace();
        foreach ((LuaString name, Member member) in type.Members.Named)
        {
            methods.Set(name, member.Method);
        }

        return methods;
    }

    /// <summary>Lua tries <c>__eq</c> on any two userdata, and a comparison must not fail.</summary>
    private static Extern EqualityOf(HostType type, Extern function) => new(call =>
        call[1].Reference is HostObject left && call[2].Reference is HostObject right && type.Describes(left.Boxed)
            && type.Describes(right.Boxed)
            ? function.Body(call)
            : call.Return(false));

    private static LuaString NameOf(HostOperator kind) => LuaString.Literal(kind switch
    {
        HostOperator.Add => "__add"u8,
        HostOperator.Subtract => "__sub"u8,
        HostOperator.Multiply => "__mul"u8,
        HostOperator.Divide => "__div"u8,
        HostOperator.FloorDivide => "__idiv"u8,
        HostOperator.Modulo => "__mod"u8,
        HostOperator.Power => "__pow"u8,
        HostOperator.Negate => "__unm"u8,
        HostOperator.BitwiseAnd => "__band"u8,
        HostOperator.BitwiseOr => "__bor"u8,
        HostOperator.BitwiseXor => "__bxor"u8,
        HostOperator.BitwiseNot => "__bnot"u8,
        HostOperator.ShiftLeft => "__shl"u8,
        HostOperator.ShiftRight => "__shr"u8,
        HostOperator.Concatenate => "__concat"u8,
        HostOperator.Length => "__len"u8,
        HostOperator.Equal => "__eq"u8,
        HostOperator.Less => "__lt"u8,
        HostOperator.LessOrEqual => "__le"u8,
        HostOperator.Call => "__call"u8,
        HostOperator.ToText => "__tostring"u8,
        HostOperator.Pairs => "__pairs"u8,
        _ => "__close"u8,
    });

    /// <summary>
    /// <c>__index</c> and <c>__newindex</c>. They run an accessor's body in their own frame, and so are replayed for its wait.
    /// </summary>
    private sealed class Accessors
    {
        private readonly HostType _type;
        /// <summary>Open-addressed, and at most half full. A dictionary would call a comparer through an interface.</summary>
        private readonly (LuaString? Name, Member? Member)[] _members;

        public Accessors(HostType type)
        {
            _type = type;
            _members = new (LuaString?, Member?)[BitOperations.RoundUpToPowerOf2((uint)(2 * type.Members.Named.Length) + 1)];
            foreach ((LuaString name, Member member) in type.Members.Named)
            {
                EntryOf(name) = (name, member);
            }
        }

        public bool HasOnlyMethods =>
            _type.Members.Indexer?.Getter is null && Array.TrueForAll(_type.Members.Named, static named => named.Member.Getter is null);

        /// <summary>Optimized at once: .NET would profile the calls of its delegates first, at several times their cost.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public JitResult Get(ExternCall call)
        {
            if (call.Collect(out HostWait? wait))
            {
                return wait.Conclude(call);
            }

            Member? member = Find(call[2]);
            return member?.Method is { } method ? call.Return(method)
                : (member ?? _type.Members.Indexer)?.Getter is { } getter ? getter.Body(member is null ? call : WithCount(call, 1))
                : call.Return(Value.Nil);
        }

        public JitResult Set(ExternCall call)
        {
            if (call.Collect(out HostWait? wait))
            {
                return wait.Conclude(call);
            }

            Value key = call[2];
            Member? member = Find(key);
            if ((member ?? _type.Members.Indexer)?.Setter is not { } setter)
            {
                return call.Error(member is null
                    ? $"{_type.Name} has no member '{key}' to set"
                    : $"member '{key}' of {_type.Name} is read-only");
            }

            if (member is null)
            {
                return setter.Body(call);
            }

            call.Slot(2) = call[3];
            JitResult result = setter.Body(WithCount(call, 2));
            return result == JitResult.Panic && call.Context.Fault is { Kind: FaultKind.Argument, Number: 2 } fault
                ? call.Error($"bad value for member '{key}' of {_type.Name} ({fault.Text})")
                : result;
        }

        private static ExternCall WithCount(ExternCall call, int count) => new(call.Context, call.Window, count, 0);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private Member? Find(Value key) => key.IsString ? EntryOf(key.String).Member : null;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private ref (LuaString? Name, Member? Member) EntryOf(LuaString name)
        {
            for (int i = name.Hash; ; i++)
            {
                ref (LuaString? Name, Member? Member) entry = ref _members[i & (_members.Length - 1)];
                if (entry.Name is null || entry.Name.Equals(name))
                {
                    return ref entry;
                }
            }
        }
    }
}

/// <summary>
/// An entry of a host type's metatable, which all states share. Without a function, it is the table of the type's methods.
/// </summary>
internal sealed record Metamethod(LuaString Name, Extern? Function);
