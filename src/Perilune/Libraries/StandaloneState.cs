using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>A state that runs whole programs, as the command does: each chunk runs to its end, and an error comes with a traceback.</summary>
internal sealed class StandaloneState : IDisposable
{
    private static readonly Extern Handler = new(DescribeError, ExternTraits.WholeFrames);

    public StandaloneState(JitOptions jit, HostEnvironment environment, Capabilities capabilities = Capabilities.All)
    {
        Machine = new VirtualMachine(jit);
        Host = StandardLibraries.Open(Machine, environment, capabilities);
    }

    public VirtualMachine Machine { get; }

    public HostAccess Host { get; }

    /// <summary>Calls a function. Gives null and its results, or else the error's message.</summary>
    /// <exception cref="ExitException">The script called <c>os.exit</c>.</exception>
    public LuaString? Call(Value function, ReadOnlySpan<Value> arguments, out Value[] results)
    {
        Fiber fiber = VirtualMachine.NewFiber(BaseLibrary.NewProtectedCallWithHandler(), arguments.Length + 2);
        (fiber.Stack[1], fiber.Stack[2]) = (function, Handler);
        arguments.CopyTo(fiber.Stack.AsSpan(3));
        results = [];
        if (RunToEnd(fiber, arguments.Length + 2) is { } failure)
        {
            return failure;
        }

        if (!fiber.Stack[0].IsTruthy)
        {
            return ValueText.Plain(Machine, fiber.Stack[1]);
        }

        results = new Value[Machine.Context.ResultCount - 1];
        Array.Copy(fiber.Stack, 1, results, 0, results.Length);
        return null;
    }

    /// <summary>Runs what <see cref="ChunkLoader"/> gave. Null, or the message of an error in loading or in running it.</summary>
    public LuaString? Run(Value loaded, ReadOnlySpan<Value> arguments = default) => loaded.IsFunction ? Call(loaded, arguments, out _) : loaded.String;

    public void Dispose()
    {
        Host.Dispose();
        Machine.Tiers.Close();
    }

    private static JitResult DescribeError(ExternCall call)
    {
        Value error = call[1];
        bool isText = error.IsString || error.IsNumber;
        if (call.Step == 0)
        {
            (call.Slot(2), call.Slot(3)) = (isText ? Value.Nil : call.State.Metamethod(error, MetaNames.ToText), error);
            if (!call.Slot(2).IsNil && !call.CallBack(2, 1, 1, step: 1))
            {
                return call.Leave;
            }
        }

        if (call.Slot(2).IsString)
        {
            return call.Return(call.Slot(2));
        }

        LuaString message = isText ? ValueText.Plain(call.State, error) : LuaString.From($"(error object is a {error.TypeName} value)");
        return call.Return(LuaString.Concat(message, LuaString.From("\n" + Traceback.Of(call.Machine, call.Context.Fiber, 1)).Span));
    }

    /// <summary>Runs a root fiber until it returns. Gives a message if it cannot.</summary>
    private LuaString? RunToEnd(Fiber fiber, int arguments) =>
        Machine.Dispatcher.Start(fiber, arguments) == RunOutcome.Finished ? null : ValueText.Plain(Machine, fiber.Error!.Value);
}
