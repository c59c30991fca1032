using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The ways in which the functions of <c>io</c> and <c>os</c> end.</summary>
internal static class SystemResults
{
    /// <summary>Returns true; or else nil, a message that starts with the path if there is one, and the error's number.</summary>
    public static JitResult ReturnOutcome(this ExternCall call, SystemError error, LuaString? path = null)
    {
        if (error == SystemError.None)
        {
            return call.Return(true);
        }

        LuaString message = LuaString.From(error.Message());
        return call.Return(Value.Nil, path is null ? message : Messages.Join(path.Span, ": "u8, message.Span), (int)error);
    }

    /// <summary>Returns how a child process ended, once it has. The extern passes its replay to <see cref="TryReturnStatus"/>.</summary>
    public static JitResult ReturnStatus(this ExternCall call, ChildProcess child)
    {
        Task<ChildStatus> exit = child.WaitAsync();
        return call.Parks(exit, step: 0, slots: 0) ? call.Leave : ReturnStatus(call, exit.Result);
    }

    /// <summary>Ends the replay of <see cref="ReturnStatus(ExternCall, ChildProcess)"/>. False on any other run.</summary>
    public static bool TryReturnStatus(this ExternCall call) =>
        call.Collect(out TaskOperation? exit) && ReturnStatus(call, ((Task<ChildStatus>)exit.Task).Result) == JitResult.Ok;

    /// <summary>
    /// True if the extern must leave, to be replayed when the task is complete. Under a synchronous call by the host no fiber can
    /// be parked, so there a pipe blocks the thread as a disk file does.
    /// </summary>
    public static bool Parks(this ExternCall call, Task task, int step, int slots)
    {
        if (task.IsCompleted || !call.Machine.Scheduler.CanWait)
        {
            return !task.Block(call.State) && call.StopAtLimit() == JitResult.Panic;
        }

        call.Wait(new TaskOperation(task), step, slots);
        return true;
    }

    /// <summary>Holds the thread until a task is complete, however it ends. False if the state's time is up first.</summary>
    public static bool Block(this Task task, GlobalState state)
    {
        while (!task.IsCompleted && Task.WaitAny([task], state.Quota is null ? Timeout.Infinite : 1) < 0)
        {
            if (!state.Quota!.MayGoOn())
            {
                return false;
            }
        }

        return true;
    }

    private static JitResult ReturnStatus(ExternCall call, ChildStatus status) => status.Error != SystemError.None
        ? call.ReturnOutcome(status.Error)
        : call.Return(status is { Code: 0, IsSignal: false } ? true : Value.Nil, LuaString.From(status.IsSignal ? "signal"u8 : "exit"u8),
            status.Code);
}
