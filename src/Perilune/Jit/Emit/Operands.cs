using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>
/// Where each value of a graph lives, and how to push it in the form that a user needs. This is all the boxing that there is.
/// </summary>
internal sealed class Operands(IlWriter il)
{
    // Every compiled method starts with these arguments.
    public const int Constants = 0;
    public const int Context = 1;
    public const int Closure = 2;
    public const int Window = 3;

    // A general entry then has the number of arguments, and a typed one the arguments themselves.
    public const int Count = 4;
    public const int FirstTyped = 4;

    public static readonly int ValueSize = Unsafe.SizeOf<Value>();

    private readonly Dictionary<object, int> _indices = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<Node, Home> _homes = [];
    private LocalBuilder? _value;
    private LocalBuilder? _address;

    public IlWriter Il => il;

    /// <summary>The objects that the method names, which its delegate is closed over. The first place is for its exits.</summary>
    public List<object?> Pool { get; } = [null];

    /// <summary>Pushes the raw value of a node that has no local, because it is computed where it is used.</summary>
    public Action<Node> Compute { get; set; } = null!;

    public LocalBuilder TemporaryValue => _value ??= il.NewLocal(typeof(Value));

    public LocalBuilder TemporaryAddress => _address ??= il.NewLocal(typeof(Value).MakeByRefType());

    public static SlotKind FormOf(Node node) => SlotKinds.Of(node.Kinds);

    public static Type TypeOf(SlotKind form) => form switch
    {
        SlotKind.Int64 => typeof(long),
        SlotKind.Float64 => typeof(double),
        SlotKind.Bool => typeof(bool),
        SlotKind.Reference => typeof(object),
        _ => typeof(Value),
    };

    /// <summary>The node's locals, which are made when they are first asked for.</summary>
    public Home HomeOf(Node node)
    {
        if (!_homes.TryGetValue(node, out Home? home))
        {
            SlotKind form = FormOf(node);
            _homes[node] = home = new Home(
                form is SlotKind.Reference or SlotKind.Unknown ? il.NewLocal(typeof(object)) : null,
                form == SlotKind.Reference
                    ? null
                    : il.NewLocal(form == SlotKind.Float64 ? typeof(double) : form == SlotKind.Bool ? typeof(int) : typeof(long)),
                _homes.Count);
        }

        return home;
    }

    public bool HasHome(Node node) => _homes.ContainsKey(node);

    /// <summary>Gives a cast its value: the locals of its input, where those have the right form.</summary>
    public void Narrow(Node cast)
    {
        Node input = cast.Inputs[0];
        SlotKind form = FormOf(cast);
        if (HasHome(input)
            && (form == FormOf(input) || (FormOf(input) == SlotKind.Unknown && form is SlotKind.Int64 or SlotKind.Reference)))
        {
            Home home = HomeOf(input);
            _homes[cast] = form == FormOf(input)
                ? home
                : new Home(form == SlotKind.Reference ? home.Reference : null, form == SlotKind.Int64 ? home.Raw : null, _homes.Count);
            return;
        }

        PushParts(input, form);
        PopParts(cast);
    }

    /// <summary>Pushes what <see cref="PopParts"/> takes for a node of some form: one raw value, or a reference and bits.</summary>
    public void PushParts(Node node, SlotKind form)
    {
        if (form == SlotKind.Unknown)
        {
            PushReference(node);
            PushBits(node);
        }
        else
        {
            Push(node, form);
        }
    }

    public void PopParts(Node node)
    {
        Home home = HomeOf(node);

        if (home.Raw is not null)
        {
            il.Store(home.Raw);
        }

        if (home.Reference is not null)
        {
            il.Store(home.Reference);
        }
    }

    /// <summary>Pushes a node as one IL value of a form, which its kinds must allow.</summary>
    public IlWriter Push(Node node, SlotKind form)
    {
        switch (form)
        {
            case SlotKind.Int64:
                return PushBits(node);
            case SlotKind.Float64:
                return FormOf(node) == SlotKind.Float64 ? PushRaw(node) : PushBits(node).Call(Members.BitsToFloat);
            case SlotKind.Bool:
                return FormOf(node) == SlotKind.Bool ? PushRaw(node) : PushBits(node).Op(OpCodes.Conv_I4);
            case SlotKind.Reference:
                return PushReference(node);
            default:
                il.Address(TemporaryValue);
                PushReference(node).SetField(Members.Reference).Address(TemporaryValue);
                return PushBits(node).SetField(Members.Bits).Load(TemporaryValue);
        }
    }

    /// <summary>Takes a node's value from one IL value of a form.</summary>
    public void Pop(Node node, SlotKind form)
    {
        if (form == SlotKind.Unknown)
        {
            il.Store(TemporaryValue);
            LoadFrom(node, () => il.Address(TemporaryValue));
        }
        else
        {
            PopParts(node);
        }
    }

    public IlWriter PushReference(Node node) =>
        node.Kinds is Kinds.Integer or Kinds.Float or Kinds.Boolean ? il.Op(OpCodes.Ldsfld, Members.TagOf(node.Kinds))
        : node.Kinds == Kinds.Nil ? il.Op(OpCodes.Ldnull)
        : node.IsConstant ? PushObject(node.Payload!)
        : HasHome(node) ? il.Load(HomeOf(node).Reference!)
        : Computed(node);

    public IlWriter PushBits(Node node) => node.IsConstant ? il.Long(node.Number) : FormOf(node) switch
    {
        SlotKind.Reference => il.Long(0),
        SlotKind.Float64 => PushRaw(node).Call(Members.FloatToBits),
        SlotKind.Bool => PushRaw(node).Op(OpCodes.Conv_U8),
        _ => PushRaw(node),
    };

    public IlWriter PushInt(Node node) => node.IsConstant ? il.Int((int)node.Number) : PushBits(node).Op(OpCodes.Conv_I4);

    public IlWriter PushObject(object target) =>
        il.Argument(Constants).Op(OpCodes.Ldflda, Members.FirstElement).Plus(Keep(target) * IntPtr.Size).Op(OpCodes.Ldind_Ref);

    /// <summary>Pushes the <see cref="LinkedFunction"/> that is running the code.</summary>
    public IlWriter PushRunning(TieredFunction function) =>
        function is LinkedFunction ? PushObject(function) : il.Argument(Closure).Field(Members.Function);

    /// <summary>Has the code keep an object alive, and gives its place in the pool.</summary>
    public int Keep(object target)
    {
        if (!_indices.TryGetValue(target, out int index))
        {
            _indices[target] = index = Pool.Count;
            Pool.Add(target);
        }

        return index;
    }

    /// <summary>Loads the parts of a <see cref="Value"/> that a node's form has.</summary>
    public void LoadFrom(Node node, Action pushAddress)
    {
        Home home = HomeOf(node);
        if (home.Reference is not null)
        {
            pushAddress();
            il.Field(Members.Reference).Store(home.Reference);
        }

        LoadRaw(node, pushAddress);
    }

    public void LoadRaw(Node node, Action pushAddress)
    {
        if (HomeOf(node).Raw is { } raw)
        {
            pushAddress();
            _ = FormOf(node) == SlotKind.Float64 ? il.Op(OpCodes.Ldflda, Members.Bits).Op(OpCodes.Ldind_R8)
                : FormOf(node) == SlotKind.Bool ? il.Field(Members.Bits).Op(OpCodes.Conv_I4)
                : il.Field(Members.Bits);
            il.Store(raw);
        }
    }

    /// <summary>Stores a node in a <see cref="Value"/>. A number or a boolean needs no write barrier, and may leave the tag out.</summary>
    public void StoreTo(Node node, Action pushAddress, bool hasTag = false)
    {
        SlotKind form = FormOf(node);
        if (form != SlotKind.Reference)
        {
            pushAddress();
            if (form == SlotKind.Float64)
            {
                il.Op(OpCodes.Ldflda, Members.Bits);
                PushRaw(node).Op(OpCodes.Stind_R8);
            }
            else
            {
                PushBits(node).SetField(Members.Bits);
            }
        }

        if (!hasTag || form is SlotKind.Reference or SlotKind.Unknown)
        {
            pushAddress();
            PushReference(node).SetField(Members.Reference);
        }
    }

    private IlWriter PushRaw(Node node) =>
        !node.IsConstant ? HasHome(node) ? il.Load(HomeOf(node).Raw!) : Computed(node)
        : node.Kinds == Kinds.Float ? il.Double(node.Value.Float)
        : node.Kinds == Kinds.Boolean ? il.Int((int)node.Number)
        : il.Long(node.Number);

    private IlWriter Computed(Node node)
    {
        Compute(node);
        return il;
    }

    /// <summary>The locals of a value, and how early it was defined.</summary>
    internal sealed class Home(LocalBuilder? reference, LocalBuilder? raw, int age)
    {
        public LocalBuilder? Reference => reference;

        public LocalBuilder? Raw => raw;

        public int Age => age;
    }
}
