using Perilune.Bytecode;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>What all loads of a chunk under one JIT setting learn and compile together. It refers to no state.</summary>
internal sealed class SharedChunk
{
    /// <summary>Held to change, or to build a graph from, the feedback or the code of any shared function.</summary>
    public static readonly Lock Gate = new();

    /// <summary>Feedback and code keep their callees' chunks alive, so those are few.</summary>
    private const int MaxCalledChunks = 32;

    private readonly List<SharedChunk> _called = [];
    private int _loads;

    public SharedChunk(Prototype prototype) => Main = new SharedFunction(this, prototype);

    public SharedFunction Main { get; }

    public int Loads => _loads;

    /// <summary>How many later loads have earned private code. Each makes that harder for the next.</summary>
    public int Residents { get; set; }

    /// <summary>The special keys that metatables have had in the states whose feedback is merged.</summary>
    public SpecialKeys SeenInMetatables { get; set; }

    /// <summary>Whether nothing can load the chunk any more. Its loads keep what code they have, and compile privately.</summary>
    public bool IsRetired { get; private set; }

    public int CountLoad() => _loads == int.MaxValue ? _loads : Interlocked.Increment(ref _loads);

    /// <summary>
    /// Whether this chunk's feedback may name a function of another. One that has been loaded only once may never be again.
    /// </summary>
    public bool TryRefer(SharedChunk callee)
    {
        if (callee == this || _called.Contains(callee))
        {
            return true;
        }

        bool mayRefer = callee is { Loads: > 1, IsRetired: false } && _called.Count < MaxCalledChunks;
        if (mayRefer)
        {
            _called.Add(callee);
        }

        return mayRefer;
    }

    /// <summary>Lets go of other chunks, so that no chain of them hangs from one that is still in use.</summary>
    public void Retire()
    {
        IsRetired = true;
        if (_called.Count > 0)
        {
            lock (Gate)
            {
                _called.Clear();
                Main.Forget();
            }
        }
    }
}
