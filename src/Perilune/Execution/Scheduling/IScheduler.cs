namespace Perilune.Execution;

/// <summary>What fibers and time slices need of their scheduler. It says nothing of how a turn is run.</summary>
internal interface IScheduler
{
    Mailbox Mailbox { get; }

    bool MayRun { get; }

    void Poll();

    void RunTurn(ScheduledFiber fiber);

    void Unpark(ScheduledFiber fiber);
}
