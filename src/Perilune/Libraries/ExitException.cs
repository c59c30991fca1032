namespace Perilune.Libraries;

/// <summary>A script called <c>os.exit</c>. No Lua code can catch this, and the host decides whether its process ends.</summary>
internal sealed class ExitException(int status, bool closesState) : Exception("The script called os.exit.")
{
    public int Status { get; } = status;

    /// <summary>Whether pending to-be-closed variables and finalizers are to run first.</summary>
    public bool ClosesState { get; } = closesState;
}
