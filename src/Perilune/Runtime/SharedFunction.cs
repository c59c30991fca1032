using Perilune.Bytecode;

namespace Perilune.Runtime;

/// <summary>
/// A function as all loads of its chunk know it: their merged feedback, their summed work, and code that fits any of them.
/// </summary>
/// <remarks>Any thread may read <see cref="Offer"/>, and add to the work. All else needs <see cref="SharedChunk.Gate"/>.</remarks>
internal sealed class SharedFunction(SharedChunk chunk, Prototype prototype) : TieredFunction(prototype)
{
    public readonly SharedChunk Chunk = chunk;

    public volatile SharedCode? Offer;

    private readonly SharedFunction?[] _children = prototype.Children.Length == 0 ? [] : new SharedFunction[prototype.Children.Length];

    public SharedFunction ChildAt(int index)
    {
        if (_children[index] is null)
        {
            Interlocked.CompareExchange(ref _children[index], new SharedFunction(Chunk, Prototype.Children[index]), null);
        }

        return _children[index]!;
    }

    /// <summary>Drops the feedback and the code of this function and of those in it.</summary>
    public void Forget()
    {
        (Feedback, Offer) = (null, null);
        ForgetCode();
        Array.ForEach(_children, static child => child?.Forget());
    }
}

/// <summary>All the code that a shared function has at one time. It never changes, so a state can take it up without a lock.</summary>
/// <param name="Generation">It rises when failing code is replaced, which is when a state that gave up on the last may try again.</param>
/// <param name="Continuations">By pc.</param>
/// <param name="AfterCalls">As <see cref="LinkedFunction.AfterCalls"/>.</param>
/// <param name="Weight">How many calls' worth of work one call does, by its loops.</param>
internal sealed record SharedCode(int Generation, CompiledCode? Entry, CompiledCode?[]? Continuations, GeneralEntry?[]? AfterCalls,
    int StackSize, int SpillCount, int Weight)
{
    public static readonly SharedCode None = new(0, null, null, null, 0, 0, 1);

    /// <summary>The same with other code, or none, for a place in the middle of the function.</summary>
    public SharedCode With(int pc, CompiledCode? code)
    {
        int length = Continuations?.Length ?? code!.Function.Prototype.Code.Length;
        var continuations = new CompiledCode?[length];
        var afterCalls = new GeneralEntry?[length];
        Continuations?.CopyTo(continuations, 0);
        AfterCalls?.CopyTo(afterCalls, 0);
        continuations[pc] = code;
        if (pc > 0)
        {
            afterCalls[pc - 1] = code is { FollowsCall: true } ? code.Entry : null;
        }

        return this with { Continuations = continuations, AfterCalls = afterCalls };
    }
}
