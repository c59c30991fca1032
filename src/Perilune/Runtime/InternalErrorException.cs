namespace Perilune.Runtime;

/// <summary>A broken invariant of the call protocol. It stops the state, and no script can catch it.</summary>
internal sealed class InternalErrorException(string message) : InvalidOperationException("internal error: " + message);
