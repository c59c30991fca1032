namespace Perilune.Libraries;

/// <summary>The limits of the sandbox preset, for the embedding API and the command alike.</summary>
internal static class SandboxDefaults
{
    public const int Seconds = 10;
    public const long Memory = 256L << 20;
    public const int StackSlots = 200_000;
    public const int Fibers = 10_000;
}
