namespace Perilune.Values;

/// <summary>A broken invariant of the engine. It stops the state, and no script can catch it.</summary>
internal sealed class InternalErrorException(string message) : InvalidOperationException("internal error: " + message);

/// <summary>The default of a switch that must name every opcode or node, so that a forgotten one fails instead of doing nothing.</summary>
internal static class Unhandled
{
    public static InternalErrorException Case(Enum value) => new($"nothing handles {value.GetType().Name}.{value}");
}
