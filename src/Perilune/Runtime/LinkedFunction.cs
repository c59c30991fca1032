using System.Runtime.CompilerServices;
using Perilune.Bytecode;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>Compiled code for any caller: the arguments are in the window, whose first slot need not hold the closure.</summary>
/// <remarks>An OSR entry takes the frame's base in place of the count.</remarks>
internal delegate JitResult GeneralEntry(JitContext context, Closure closure, int window, int count);

/// <summary>A function in one load of its chunk: what its closures have in common, and the code that their calls go to.</summary>
/// <remarks>It is made with its first closure, and is all that a state pays for a function that runs in shared code.</remarks>
internal sealed class LinkedFunction : TieredFunction
{
    public readonly LinkedChunk Chunk;
    public readonly LinkedFunction? Parent;

    /// <summary>The layout id of its closures, which private code knows them by; 0 if the state has run out of ids.</summary>
    public readonly int Id;

    /// <summary>What shared code knows it by. Null if no such code may run it, inlined or not.</summary>
    public SharedFunction? Shared;

    /// <summary>The sites of its feedback, which the interpreter runs. Null until that first happens.</summary>
    public Site[] Sites = null!;

    /// <summary>The code that calls go to, private or shared; null while the function is interpreted.</summary>
    public CompiledCode? Running;

    /// <summary>The entry of <see cref="Running"/>.</summary>
    public GeneralEntry? Entry;

    /// <summary>By the pc of a call: the final code for what follows it. This is the short way back into a frame that left there.</summary>
    public GeneralEntry?[]? AfterCalls;

    /// <summary>The shared code that the state has made room for.</summary>
    public SharedCode? Adopted;

    /// <summary>The most slots that any of its compiled code needs above its arguments, inlined frames included.</summary>
    public int CompiledStackSize;

    /// <summary>Calls left until the tier manager looks at the function again.</summary>
    public int Heat;

    /// <summary>The calls that the tier manager counts when <see cref="Heat"/> runs out.</summary>
    public int HeatWorth = 1;

    /// <summary>The same as <see cref="Heat"/>, for the iterations of its loops in compiled code.</summary>
    public int LoopHeat;

    /// <summary>The heap pass that last reached one of its closures.</summary>
    public byte Mark;

    /// <summary>Whether its feedback is on the state's list of what to merge.</summary>
    public bool IsListed;

    private byte _closures;
    private LinkedFunction?[]? _children;
    private FunctionFacts? _facts;

    public LinkedFunction(LinkedChunk chunk, Prototype prototype, SharedFunction? shared, LinkedFunction? parent)
        : base(prototype)
    {
        (Chunk, Shared, Parent, Id) = (chunk, shared, parent, chunk.State.Shapes.NextId());
        FindEntry();
    }

    public bool HasManyClosures => _closures > 1;

    public FunctionFacts Facts => _facts ??= new FunctionFacts();

    /// <summary>The nested functions that have had a closure; null for the others.</summary>
    public ReadOnlySpan<LinkedFunction?> Children => _children;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LinkedFunction ChildAt(int index) => _children?[index] ?? NewChild(index);

    /// <summary>For a function that has no entry: the one that other loads have had compiled meanwhile, if there is one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public GeneralEntry? FindEntry()
    {
        if (Shared?.Offer is not null)
        {
            Chunk.State.OfferSharedCode(this);
        }

        return Entry;
    }

    /// <summary>Counts a closure that is about to be made, which may break an assumption.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CountClosure()
    {
        if (_closures < 2 && ++_closures == 2)
        {
            _facts?.LoseSoleClosure();
        }
    }

    /// <summary>The same for shared code, which cannot leave here. False, with nothing counted, if the interpreter has to do it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryCountClosure()
    {
        if (Shared is null || _facts is { IsSingleAssumed: true })
        {
            return false;
        }

        CountClosure();
        return true;
    }

    /// <summary>Lets private code find the function's closure, if this is its only one.</summary>
    public void NoteRunning(Closure closure)
    {
        if (!HasManyClosures)
        {
            Facts.SoleClosure ??= new WeakReference<Closure>(closure);
        }
    }

    /// <summary>A closure of this function, which is nested in that of <paramref name="parent"/>, whose registers are given.</summary>
    public Closure Instantiate(Closure parent, ReadOnlySpan<Value> registers)
    {
        CountClosure();
        UpvalueDescription[] descriptions = Prototype.Upvalues;
        Closure closure = InlineClosures.Create(this);
        for (int i = 0; i < descriptions.Length; i++)
        {
            UpvalueDescription description = descriptions[i];
            closure.Cell(i) = description.InRegister ? registers[description.Index].As<UpValue>() : parent.Cell(description.Index);
        }

        return closure;
    }

    /// <summary>A closure of this function with these cells. The caller has counted it.</summary>
    public Closure Enclose(Value[] cells, int first)
    {
        Closure closure = InlineClosures.Create(this);
        for (int i = 0; i < Prototype.Upvalues.Length; i++)
        {
            closure.Cell(i) = cells[first + i].As<UpValue>();
        }

        return closure;
    }

    /// <summary>Makes the function ready for the interpreter, and gives the feedback that it records.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Feedback Link() => Feedback ?? LinkNow();

    /// <summary>Frees what the interpreter has made. No frame of the function may be in the interpreter's hands.</summary>
    public void Unlink() => (Feedback, Sites) = (null, null!);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private LinkedFunction NewChild(int index) => (_children ??= new LinkedFunction[Prototype.Children.Length])[index] =
        new LinkedFunction(Chunk, Prototype.Children[index], Chunk.Shared is null ? null : Origin().ChildAt(index), this);

    /// <summary>Its shared function, even if it no longer runs as that.</summary>
    private SharedFunction Origin() =>
        Shared ?? (Parent is null ? Chunk.Shared!.Main : Parent.Origin().ChildAt(Array.IndexOf(Parent.Prototype.Children, Prototype)));

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Feedback LinkNow()
    {
        var feedback = new Feedback(Prototype);
        Instruction[] code = Prototype.Code;
        for (int pc = 0; pc < code.Length; pc++)
        {
            ref Site site = ref feedback.Sites[pc];
            switch (Site.CacheOf(site.Op))
            {
                case SiteCache.Constant:
                    site.Constant = Prototype.Constants[code[pc].K];
                    break;
                case SiteCache.Access:
                    site.Access = FieldAccess.Unresolved(Prototype.Constants[code[pc].K].String);
                    break;
                case SiteCache.Constructor:
                    site.Constructor =
                        new TableSite(Chunk.State.Shapes, Prototype.Templates[code[pc].K], Shared?.FindProfile(pc)?.NewTables);
                    break;
                case SiteCache.Child:
                    site.Child = code[pc].K;
                    break;
                case SiteCache.Countdown:
                    site.Countdown = Chunk.State.LoopThreshold - 1;
                    break;
                case SiteCache.None or SiteCache.Callee:
                    break;
                default:
                    throw Unhandled.Case(site.Op);
            }
        }

        Sites = feedback.Sites;
        return Feedback = feedback;
    }
}
