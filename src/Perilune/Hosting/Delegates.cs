using System.Runtime.CompilerServices;
using Perilune.Execution;
using Perilune.Runtime;

namespace Perilune.Hosting;

/// <summary>The externs of typed delegates: two methods for each number of parameters, since C# cannot abstract over that.</summary>
/// <remarks>Each body has its own <c>try</c>, so that a call from Lua goes through one delegate before the host's.</remarks>
internal static class Delegates
{
    public static Extern Bind(Action function) =>
        Make(awaits: false, function, typeof(void), [], call =>
        {
            try
            {
                function();
                return call.Return();
            }
            catch (Exception exception)
            {
                return HostErrors.Raise(call.Context, exception);
            }
        });

    public static Extern Bind<TResult, TDelivery>(Func<TResult> function)
        where TDelivery : struct, IResult<TResult> =>
        Make(TDelivery.Awaits, function, typeof(TResult), [], call =>
        {
            try
            {
                return TDelivery.Deliver(call, function());
            }
            catch (Exception exception)
            {
                return HostErrors.Raise(call.Context, exception);
            }
        });

    public static Extern Bind<T1>(Action<T1> function) =>
        Make(awaits: false, function, typeof(void), [typeof(T1)], call =>
        {
            try
            {
                int next = 1;
                if (!Read(call, ref next, out T1 first))
                {
                    return JitResult.Panic;
                }

                function(first);
                return call.Return();
            }
            catch (Exception exception)
            {
                return HostErrors.Raise(call.Context, exception);
            }
        });

    public static Extern Bind<T1, TResult, TDelivery>(Func<T1, TResult> function)
        where TDelivery : struct, IResult<TResult> =>
        Make(TDelivery.Awaits, function, typeof(TResult), [typeof(T1)], call =>
        {
            try
            {
                int next = 1;
                return Read(call, ref next, out T1 first)
                    ? TDelivery.Deliver(call, function(first))
                    : JitResult.Panic;
            }
            catch (Exception exception)
            {
                return HostErrors.Raise(call.Context, exception);
            }
        });

    public static Extern Bind<T1, T2>(Action<T1, T2> function) =>
        Make(awaits: false, function, typeof(void), [typeof(T1), typeof(T2)], call =>
        {
            try
            {
                int next = 1;
                if (!(Read(call, ref next, out T1 first) && Read(call, ref next, out T2 second)))
                {
                    return JitResult.Panic;
                }

                function(first, second);
                return call.Return();
            }
            catch (Exception exception)
            {
                return HostErrors.Raise(call.Context, exception);
            }
        });

    public static Extern Bind<T1, T2, TResult, TDelivery>(Func<T1, T2, TResult> function)
        where TDelivery : struct, IResult<TResult> =>
        Make(TDelivery.Awaits, function, typeof(TResult), [typeof(T1), typeof(T2)], call =>
        {
            try
            {
                int next = 1;
                return Read(call, ref next, out T1 first) && Read(call, ref next, out T2 second)
                    ? TDelivery.Deliver(call, function(first, second))
                    : JitResult.Panic;
            }
            catch (Exception exception)
            {
                return HostErrors.Raise(call.Context, exception);
            }
        });

    public static Extern Bind<T1, T2, T3>(Action<T1, T2, T3> function) =>
        Make(awaits: false, function, typeof(void), [typeof(T1), typeof(T2), typeof(T3)], call =>
        {
            try
            {
                int next = 1;
                if (!(Read(call, ref next, out T1 first) && Read(call, ref next, out T2 second) && Read(call, ref next, out T3 third)))
                {
                    return JitResult.Panic;
                }

                function(first, second, third);
                return call.Return();
            }
            catch (Exception exception)
            {
                return HostErrors.Raise(call.Context, exception);
            }
        });

    public static Extern Bind<T1, T2, T3, TResult, TDelivery>(Func<T1, T2, T3, TResult> function)
        where TDelivery : struct, IResult<TResult> =>
        Make(TDelivery.Awaits, function, typeof(TResult), [typeof(T1), typeof(T2), typeof(T3)], call =>
        {
            try
            {
                int next = 1;
                return Read(call, ref next, out T1 first) && Read(call, ref next, out T2 second) && Read(call, ref next, out T3 third)
                    ? TDelivery.Deliver(call, function(first, second, third))
                    : JitResult.Panic;
            }
            catch (Exception exception)
            {
                return HostErrors.Raise(call.Context, exception);
            }
        });

    public static Extern Bind<T1, T2, T3, T4>(Action<T1, T2, T3, T4> function) =>
        Make(awaits: false, function, typeof(void), [typeof(T1), typeof(T2), typeof(T3), typeof(T4)], call =>
        {
            try
            {
                int next = 1;
                if (!(Read(call, ref next, out T1 first) && Read(call, ref next, out T2 second) && Read(call, ref next, out T3 third)
                    && Read(call, ref next, out T4 fourth)))
                {
                    return JitResult.Panic;
                }

                function(first, second, third, fourth);
                return call.Return();
            }
            catch (Exception exception)
            {
                return HostErrors.Raise(call.Context, exception);
            }
        });

    public static Extern Bind<T1, T2, T3, T4, TResult, TDelivery>(Func<T1, T2, T3, T4, TResult> function)
        where TDelivery : struct, IResult<TResult> =>
        Make(TDelivery.Awaits, function, typeof(TResult), [typeof(T1), typeof(T2), typeof(T3), typeof(T4)], call =>
        {
            try
            {
                int next = 1;
                return Read(call, ref next, out T1 first) && Read(call, ref next, out T2 second) && Read(call, ref next, out T3 third)
                    && Read(call, ref next, out T4 fourth)
                    ? TDelivery.Deliver(call, function(first, second, third, fourth))
                    : JitResult.Panic;
            }
            catch (Exception exception)
            {
                return HostErrors.Raise(call.Context, exception);
            }
        });

    public static Extern Bind<T1, T2, T3, T4, T5>(Action<T1, T2, T3, T4, T5> function) =>
        Make(awaits: false, function, typeof(void), [typeof(T1), typeof(T2), typeof(T3), typeof(T4), typeof(T5)], call =>
        {
            try
            {
                int next = 1;
                if (!(Read(call, ref next, out T1 first) && Read(call, ref next, out T2 second) && Read(call, ref next, out T3 third)
                    && Read(call, ref next, out T4 fourth) && Read(call, ref next, out T5 fifth)))
                {
                    return JitResult.Panic;
                }

                function(first, second, third, fourth, fifth);
                return call.Return();
            }
            catch (Exception exception)
            {
                return HostErrors.Raise(call.Context, exception);
            }
        });

    public static Extern Bind<T1, T2, T3, T4, T5, TResult, TDelivery>(Func<T1, T2, T3, T4, T5, TResult> function)
        where TDelivery : struct, IResult<TResult> =>
        Make(TDelivery.Awaits, function, typeof(TResult), [typeof(T1), typeof(T2), typeof(T3), typeof(T4), typeof(T5)], call =>
        {
            try
            {
                int next = 1;
                return Read(call, ref next, out T1 first) && Read(call, ref next, out T2 second) && Read(call, ref next, out T3 third)
                    && Read(call, ref next, out T4 fourth) && Read(call, ref next, out T5 fifth)
                    ? TDelivery.Deliver(call, function(first, second, third, fourth, fifth))
                    : JitResult.Panic;
            }
            catch (Exception exception)
            {
                return HostErrors.Raise(call.Context, exception);
            }
        });

    public static Extern Bind<T1, T2, T3, T4, T5, T6>(Action<T1, T2, T3, T4, T5, T6> function) =>
        Make(awaits: false, function, typeof(void), [typeof(T1), typeof(T2), typeof(T3), typeof(T4), typeof(T5), typeof(T6)], call =>
        {
            try
            {
                int next = 1;
                if (!(Read(call, ref next, out T1 first) && Read(call, ref next, out T2 second) && Read(call, ref next, out T3 third)
                    && Read(call, ref next, out T4 fourth) && Read(call, ref next, out T5 fifth) && Read(call, ref next, out T6 sixth)))
                {
                    return JitResult.Panic;
                }

                function(first, second, third, fourth, fifth, sixth);
                return call.Return();
            }
            catch (Exception exception)
            {
                return HostErrors.Raise(call.Context, exception);
            }
        });

    public static Extern Bind<T1, T2, T3, T4, T5, T6, TResult, TDelivery>(Func<T1, T2, T3, T4, T5, T6, TResult> function)
        where TDelivery : struct, IResult<TResult> =>
        Make(TDelivery.Awaits, function, typeof(TResult), [typeof(T1), typeof(T2), typeof(T3), typeof(T4), typeof(T5), typeof(T6)], call =>
        {
            try
            {
                int next = 1;
                return Read(call, ref next, out T1 first) && Read(call, ref next, out T2 second) && Read(call, ref next, out T3 third)
                    && Read(call, ref next, out T4 fourth) && Read(call, ref next, out T5 fifth) && Read(call, ref next, out T6 sixth)
                    ? TDelivery.Deliver(call, function(first, second, third, fourth, fifth, sixth))
                    : JitResult.Panic;
            }
            catch (Exception exception)
            {
                return HostErrors.Raise(call.Context, exception);
            }
        });

    /// <summary>Converts the next argument, or raises the error.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Read<T>(ExternCall call, ref int next, out T result)
    {
        if (typeof(T) == typeof(CancellationToken))
        {
            result = Unsafe.BitCast<CancellationToken, T>(call.Machine.Scheduler.CancellationToken);
            return true;
        }

        if (typeof(T) == typeof(LuaValue[]))
        {
            result = (T)(object)LuaValue.From(Embedding.Of(call.State), next > call.Count ? [] : call.Slots(next, call.Count - next + 1));
            next = call.Count + 1;
            return true;
        }

        int argument = next++;
        return Reading.TryRead(typeof(T).IsPrimitive ? null : Embedding.Of(call.State), call[argument], out result!)
            || Refuse<T>(call, argument);
    }

    /// <summary>The error for an argument that is not a <typeparamref name="T"/>. Its value is true if the function is a method.</summary>
    public static Fault Refusal<T>(ExternCall call, int argument)
    {
        var embedding = Embedding.Of(call.State);

        // A function that a description lists may also be one that takes no object, as a static member's is.
        bool isMethod = embedding.Types.HasMethod(call.Slot(0).Reference, type =>
            argument == 1 ? typeof(T).IsAssignableFrom(type.Type) : call[1].Reference is HostObject self && type.Describes(self.Boxed));
        string actual = argument > call.Count ? "no value" : call.State.TypeNameOf(call[argument]);
        return new Fault(FaultKind.Argument, isMethod, Reading.Problem<T>(embedding, call[argument], actual), argument);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool Refuse<T>(ExternCall call, int argument)
    {
        call.Context.Panic(Refusal<T>(call, argument));
        return false;
    }

    private static Extern Make(bool awaits, Delegate function, Type result, Type[] parameters, ExternBody body)
    {
        ArgumentNullException.ThrowIfNull(function);
        return new Extern(awaits ? HostWait.Around(body) : body) { Typed = TypedDelegate.Of(function, result, parameters) };
    }
}
