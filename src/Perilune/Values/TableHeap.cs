namespace Perilune.Values;

/// <summary>What a table needs of its state's heap, and reaches through its shape.</summary>
internal sealed class TableHeap
{
    private int _lastIdentity;

    /// <summary>Null if the state has no limit on time or memory.</summary>
    public Quota? Quota { get; set; }

    public IWeakTableObserver? Observer { get; set; }

    /// <summary>A <see cref="Table.Identity"/>. The later ones come round again, which only makes two keys share a bucket.</summary>
    public int NextIdentity() => _lastIdentity = _lastIdentity == 0xFF_FFFF ? Table.FirstSharedIdentity : _lastIdentity + 1;
}

/// <summary>The heap pass, as weak tables see it.</summary>
internal interface IWeakTableObserver
{
    /// <summary>A metatable has a <c>__mode</c> for the first time. It may get one after it is set.</summary>
    void OnFirstWeakMode();

    /// <summary>A weak table has made room for so many entries.</summary>
    void OnWeakRoom(int entries);
}
