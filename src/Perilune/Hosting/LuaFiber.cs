using Perilune.Execution;
using Perilune.Hosting;
using Perilune.Runtime;

namespace Perilune;

/// <summary>A fiber that the host has spawned. If it fails, the state raises <see cref="LuaState.FiberFailed"/>.</summary>
public sealed class LuaFiber
{
    private readonly Scope _scope;

    internal LuaFiber(Embedding embedding, Fiber root, int arguments)
    {
        _scope = new Scope(embedding, root);
        embedding.Machine.Scheduler.Spawn(root, arguments, _scope).IsDetached = true;
    }

    /// <summary>Whether the fiber has returned, failed or been cancelled.</summary>
    public bool HasEnded => _scope.HasEnded;

    /// <summary>What the fiber returned; null until then, and if it failed or was cancelled.</summary>
    public IReadOnlyList<LuaValue>? Results => _scope.Results;

    /// <summary>
    /// Cancels the fiber and all that it has spawned. Their close handlers run when fibers next do. Any thread may call it.
    /// </summary>
    public void Cancel() => _scope.Cancel();

    private sealed class Scope(Embedding embedding, Fiber root) : FiberScope
    {
        private volatile bool _hasEnded;

        public bool HasEnded => _hasEnded;

        public LuaValue[]? Results { get; private set; }

        public void Cancel() => embedding.Machine.Scheduler.CancelScope(this);

        public override void OnEnded(ScheduledFiber fiber)
        {
            if (fiber.Root == root)
            {
                Results = fiber.HasFailed ? null : LuaValue.From(embedding, fiber.Results);
                _hasEnded = true;
            }
        }
    }
}
