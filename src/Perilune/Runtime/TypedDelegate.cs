namespace Perilune.Runtime;

/// <summary>The host's delegate behind an extern, for compiled code to call without a window.</summary>
/// <remarks>
/// It is a <c>Func</c> or an <c>Action</c> of <c>long</c>, <c>int</c>, <c>double</c> and <c>bool</c>. A <c>bool</c> takes any value's
/// truth, a <c>double</c> any number, and an <c>int</c> an integer in its range; the extern's body deals with everything else.
/// The delegate may use the state as any host function may, so the caller must look for invalidation afterwards. An exception
/// goes to <see cref="HostErrors.Raise"/>, and the extern's frame must then be recorded.
/// </remarks>
internal sealed record TypedDelegate(Delegate Target, Type[] Parameters, Type Result)
{
    /// <summary>Null unless all the types qualify.</summary>
    public static TypedDelegate? Of(Delegate target, Type result, params Type[] parameters) =>
        (result == typeof(void) || IsScalar(result)) && Array.TrueForAll(parameters, IsScalar)
            ? new TypedDelegate(target, parameters, result)
            : null;

    private static bool IsScalar(Type type) =>
        type == typeof(long) || type == typeof(int) || type == typeof(double) || type == typeof(bool);
}
