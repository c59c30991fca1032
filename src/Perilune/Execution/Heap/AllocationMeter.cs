namespace Perilune.Execution;

/// <summary>
/// The bytes that one state has allocated. .NET counts them for each thread, so this adds up the state's turns on threads.
/// </summary>
internal sealed class AllocationMeter
{
    /// <summary>False until it is started, so that a state that never asks pays nothing.</summary>
    private bool _isOn;
    private bool _isRunning;
    private long _earlierTurns;
    private long _turnStart;

    public long Turns { get; private set; }

    /// <summary>The bytes since it was started.</summary>
    public long Bytes => _earlierTurns + (_isRunning && _isOn ? GC.GetAllocatedBytesForCurrentThread() - _turnStart : 0);

    public void Start()
    {
        if (!_isOn)
        {
            (_isOn, _turnStart) = (true, GC.GetAllocatedBytesForCurrentThread());
        }
    }

    /// <summary>Leaves out what was allocated since <see cref="Bytes"/> had this value, because that was the engine's own work.</summary>
    public void Rewind(long bytes) => _earlierTurns -= Bytes - bytes;

    public void BeginTurn()
    {
        Turns++;
        (_isRunning, _turnStart) = (true, _isOn ? GC.GetAllocatedBytesForCurrentThread() : 0);
    }

    public void EndTurn() => (_earlierTurns, _isRunning) = (Bytes, false);
}
