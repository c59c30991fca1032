using Perilune.Execution;
using Perilune.Runtime;

namespace Perilune.Hosting;

/// <summary>A host function's wait for its task.</summary>
internal class HostWait(Task task) : TaskOperation(task)
{
    public static JitResult Await(ExternCall call, ValueTask task)
    {
        if (!task.IsCompleted)
        {
            return call.Wait(new HostWait(task.AsTask()));
        }

        task.GetAwaiter().GetResult();
        return call.Return();
    }

    public static JitResult Await<T>(ExternCall call, ValueTask<T> task) =>
        task.IsCompleted ? Writing.Return(call, task.Result) : call.Wait(new ForResult<T>(task.AsTask()));

    /// <summary>Gives a body that may wait its replay, and the context that brings its continuations back into the state.</summary>
    public static ExternBody Around(ExternBody body) => call =>
    {
        if (call.Collect(out HostWait? wait))
        {
            return wait.Conclude(call);
        }

        using var scope = new FiberContext.Scope(call.Machine.Scheduler.HostFunctionContext);
        return body(call);
    };

    /// <summary>Returns or raises the outcome of the task, which is complete.</summary>
    public JitResult Conclude(ExternCall call)
    {
        try
        {
            return Deliver(call);
        }
        catch (Exception exception)
        {
            return HostErrors.Raise(call.Context, exception);
        }
    }

    protected virtual JitResult Deliver(ExternCall call) => Await(call, new ValueTask(Task));

    private sealed class ForResult<T>(Task<T> task) : HostWait(task)
    {
        protected override JitResult Deliver(ExternCall call) => Writing.Return(call, ((Task<T>)Task).GetAwaiter().GetResult());
    }
}
