namespace Perilune.Runtime;

/// <summary>Something that an extern started and could not finish at once. The extern collects its outcome when it is replayed.</summary>
internal abstract class PendingOperation
{
    /// <summary>Identifies one wait. No state gives out the same token twice.</summary>
    public long Token { get; set; }
}
