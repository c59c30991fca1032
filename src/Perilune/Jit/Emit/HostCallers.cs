using System.Diagnostics.CodeAnalysis;
using System.Reflection.Emit;
using Perilune.Runtime;

namespace Perilune.Jit;

/// <summary>Methods that call a host's delegate and catch what it throws.</summary>
/// <remarks>A handler in the compiled caller would keep its locals out of registers.</remarks>
[UnconditionalSuppressMessage("AOT", "IL3050", Justification = "The tier manager compiles nothing where dynamic code is not supported.")]
internal static class HostCallers
{
    private static readonly Dictionary<Type, DynamicMethod> Known = [];

    public static DynamicMethod For(TypedDelegate host)
    {
        lock (Known)
        {
            return Known.TryGetValue(host.Target.GetType(), out DynamicMethod? caller)
                ? caller
                : Known[host.Target.GetType()] = Create(host);
        }
    }

    private static DynamicMethod Create(TypedDelegate host)
    {
        Type[] parameters = [typeof(JitContext), typeof(Extern), host.Target.GetType(), typeof(int), .. host.Parameters];
        var il = new IlWriter(
            new DynamicMethod("host call", host.Result, parameters, typeof(HostCallers).Module, skipVisibility: true), null);
        LocalBuilder? result = host.Result == typeof(void) ? null : il.NewLocal(host.Result);
        il.BeginTry().Argument(2);
        for (int i = 0; i < host.Parameters.Length; i++)
        {
            il.Argument(4 + i);
        }

        il.Invoke(Adapters.InvokeOf(host.Target));
        (result is null ? il : il.Store(result)).BeginCatch(typeof(Exception));
        il.Argument(0).Argument(1).Argument(3).Call(Members.Helper(nameof(JitHelpers.FailInHost))).EndTry();
        return (result is null ? il : il.Load(result)).Op(OpCodes.Ret).Method;
    }
}
