using Perilune.Execution;
using Perilune.Hosting;
using Perilune.Libraries;
using Perilune.Runtime;
using Perilune.Tests.Support;
using Perilune.Values;

namespace Perilune.Tests.Scheduling;

/// <summary>An operation that the test completes. It gives the extern's argument plus one, or fails.</summary>
internal sealed class Request(long id) : PendingOperation
{
    public long Id => id;

    public bool Fails { get; set; }

    public int Cancellations { get; private set; }

    public override void Cancel() => Cancellations++;
}

/// <summary>A state with the extern <c>request(id)</c>, which waits for a <see cref="Request"/>.</summary>
internal sealed class Rig : IDisposable
{
    private readonly ProgramRunner _state;

    public Rig(string mode)
    {
        _state = new ProgramRunner(Script.Options(mode), new HostEnvironment());
        Define("request", call =>
        {
            if (call.Collect(out Request done))
            {
                return done.Fails ? call.Context.Raise(-done.Id) : call.Return(done.Id + 1);
            }

            Submitted.Add(new Request(call[1].Integer));
            return call.Wait(Submitted[^1]);
        });
    }

    public VirtualMachine Machine => _state.Machine;

    public List<Request> Submitted { get; } = [];

    public void Define(string name, ExternBody body) => Machine.Globals.Set(LuaString.Literal(name), new Extern(body));

    public Value Load(string source) => _state.Load(source);

    /// <summary>Runs a chunk that does not wait for a request.</summary>
    public Value[] Run(string source)
    {
        Assert.Null(_state.Call(Load(source), [], out Value[] results)?.ToString());
        return results;
    }

    public void Dispose() => _state.Dispose();
}
