using System.Diagnostics.CodeAnalysis;
using Perilune.Execution;
using Perilune.Hosting;
using Perilune.Values;

namespace Perilune;

/// <summary>One Lua world, with its globals, its libraries and its fibers.</summary>
/// <remarks>
/// <para>
/// Any thread may use a state, but only one at a time: a second gets an <see cref="InvalidOperationException"/>. Any number of
/// asynchronous calls may be outstanding, and the state may be used meanwhile.
/// </para>
/// <para>Fibers run only while an asynchronous call is outstanding, and inside <see cref="RunSlice"/>.</para>
/// </remarks>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads with an optional token differ in their type parameters.")]
public sealed class LuaState : IDisposable
{
    private readonly Embedding _embedding;

    /// <summary>Makes a state with the standard libraries, except <c>os.exit</c>.</summary>
    public LuaState(LuaOptions? options = null)
        : this(StateSetup.Of(options ?? LuaOptions.Default))
    {
    }

    internal LuaState(StateSetup setup)
    {
        _embedding = new Embedding(this, setup);
        Globals = new LuaTable(_embedding, _embedding.Machine.Globals);
    }

    /// <summary>
    /// Reports the error of a fiber that nobody joins or awaits. It is raised by the thread that runs the state. Without a
    /// handler, the error is written to <see cref="LuaOptions.Error"/>.
    /// </summary>
    public event EventHandler<LuaException>? FiberFailed
    {
        add => _embedding.FiberFailed += value;
        remove => _embedding.FiberFailed -= value;
    }

    /// <summary>The table of global variables.</summary>
    public LuaTable Globals { get; }

    /// <summary>How many fibers have not ended.</summary>
    public int FiberCount
    {
        get
        {
            using Gate.Pass pass = _embedding.Gate.Enter();
            return _embedding.Machine.Scheduler.Live.Count;
        }
    }

    internal Embedding Embedding => _embedding;

    /// <summary>A global variable.</summary>
    public LuaValue this[string name]
    {
        get => Globals[name];
        set => Globals[name] = value;
    }

    /// <summary>Runs source text that does not wait, and gives all its results.</summary>
    /// <exception cref="LuaException">The text is not valid Lua, or failed.</exception>
    public LuaValue[] Run(string source) => Run<LuaValue[]>(source);

    /// <summary>Runs source text that does not wait, and converts its first result.</summary>
    /// <exception cref="LuaException">The text is not valid Lua, or failed.</exception>
    public TResult Run<TResult>(string source) => Load(Compile(source)).Call<TResult>();

    /// <summary>Runs source text in a fiber of its own, and gives all its results.</summary>
    /// <param name="source">The text.</param>
    /// <param name="cancellationToken">Cancels the fiber and all that it has spawned, whether they wait or compute.</param>
    public Task<LuaValue[]> RunAsync(string source, CancellationToken cancellationToken = default) =>
        RunAsync<LuaValue[]>(source, cancellationToken);

    /// <summary>Runs source text in a fiber of its own, and converts its first result.</summary>
    /// <param name="source">The text.</param>
    /// <param name="cancellationToken">Cancels the fiber and all that it has spawned, whether they wait or compute.</param>
    public Task<TResult> RunAsync<TResult>(string source, CancellationToken cancellationToken = default)
    {
        try
        {
            return Load(Compile(source)).CallAsync<TResult>([], cancellationToken);
        }
        catch (LuaException error)
        {
            return Task.FromException<TResult>(error);
        }
    }

    /// <summary>Makes a chunk a function of this state, without running it.</summary>
    /// <param name="chunk">The compiled source.</param>
    /// <param name="environment">Where its global variables live; null for <see cref="Globals"/>.</param>
    public LuaFunction Load(LuaChunk chunk, LuaTable? environment = null)
    {
        ArgumentNullException.ThrowIfNull(chunk);
        using Gate.Pass pass = _embedding.Gate.Enter();
        return (LuaFunction)_embedding.Handles.For(
            _embedding.Machine.Load(chunk.Loadable, ((LuaValue)(environment ?? Globals)).ToValue(_embedding)));
    }

    /// <summary>Makes an empty table.</summary>
    public LuaTable CreateTable()
    {
        using Gate.Pass pass = _embedding.Gate.Enter();
        return (LuaTable)_embedding.Handles.For(_embedding.Machine.NewTable());
    }

    /// <summary>Converts a .NET value, which may be a host object, to pass it as an argument.</summary>
    /// <exception cref="ArgumentException">The value has no form in this state.</exception>
    public LuaValue CreateValue<T>(T value)
    {
        using Gate.Pass pass = _embedding.Gate.Enter();
        return LuaValue.From(_embedding, Writing.Write(_embedding, value));
    }

    /// <summary>Lets the objects of a .NET type into this state, with the members that the description names and no others.</summary>
    /// <exception cref="ArgumentException">The state already has a description of that type.</exception>
    public void AddType(HostType type)
    {
        ArgumentNullException.ThrowIfNull(type);
        using Gate.Pass pass = _embedding.Gate.Enter();
        _embedding.Types.Add(type);
    }

    /// <summary>Has <c>require</c> give a value, usually a table of host functions, for a name.</summary>
    public void AddModule(string name, LuaValue module)
    {
        ArgumentNullException.ThrowIfNull(name);
        using Gate.Pass pass = _embedding.Gate.Enter();
        _embedding.Machine.Loaded.Set(LuaString.From(name), module.ToValue(_embedding));
    }

    /// <summary>Runs fibers on this thread until each waits or yields, or the time is up. It never blocks.</summary>
    /// <param name="length">Real time. A fiber that is still running then is paused, and goes on in a later slice.</param>
    /// <returns>Whether any fiber has not ended.</returns>
    /// <exception cref="InvalidOperationException">It was called from a host function.</exception>
    public bool RunSlice(TimeSpan length)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(length, TimeSpan.Zero);
        using Gate.Pass pass = EnterToSchedule();
        Scheduler scheduler = _embedding.Machine.Scheduler;
        _embedding.Pump.RunSlice(length);
        return _embedding.LimitError() is { } error ? throw error : scheduler.Live.Count > 0;
    }

    /// <summary>
    /// Runs fibers until all have ended. If all wait on each other, the task fails with a <see cref="LuaException"/> that says
    /// where.
    /// </summary>
    /// <param name="cancellationToken">Cancels every fiber.</param>
    /// <exception cref="InvalidOperationException">It was called from a host function.</exception>
    public Task RunFibersAsync(CancellationToken cancellationToken = default)
    {
        using Gate.Pass pass = EnterToSchedule();
        return AllFibersWait.Start(_embedding, cancellationToken);
    }

    /// <summary>
    /// Stops running fibers, cancels their operations, runs pending <c>__gc</c> metamethods, and frees files, timers and compiled code.
    /// Outstanding calls fail with an <see cref="ObjectDisposedException"/>. Close handlers do not run: cancel first for that.
    /// </summary>
    public void Dispose() => _embedding.Gate.Close();

    private LuaChunk Compile(string source)
    {
        using Gate.Pass pass = _embedding.Gate.Enter();
        try
        {
            return LuaChunk.Compile(source, null, isForHost: false, _embedding.Machine.Limiter?.WatchCompilation());
        }
        catch (QuotaException)
        {
            throw _embedding.LimitError()!;
        }
    }

    private Gate.Pass EnterToSchedule()
    {
        Gate.Pass pass = _embedding.Gate.Enter();
        return pass.IsOutermost ? pass : throw new InvalidOperationException("Fibers cannot be run from inside a host function.");
    }
}
