using System.Runtime.CompilerServices;
using Perilune.Compiler;
using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Tests.Jit;

/// <summary>The order in which the compiler serves states.</summary>
public class CompilationQueueTests
{
    private readonly CompilationQueue _queue = new();
    private readonly List<TieredFunction> _functions = [];

    [Fact]
    public void The_cheapest_request_goes_first_unless_another_is_much_hotter()
    {
        CompilationInbox state = NewInbox();
        Request large = Add(state, 900), small = Add(state, 30), hot = Add(state, 300), cold = Add(state, 300);
        _functions[2].Work += 100_000;
        Assert.Equal([hot, small, cold, large], TakeAll());
    }

    [Fact]
    public void A_state_that_asks_for_much_does_not_hold_up_another()
    {
        CompilationInbox greedy = NewInbox(), modest = NewInbox();
        for (int i = 0; i < 50; i++)
        {
            Add(greedy, 100);
        }

        Request other = Add(modest, 250);
        Assert.InRange(TakeAll().IndexOf(other), 0, 2);
    }

    [Fact]
    public void An_endless_stream_of_new_states_does_not_starve_a_large_request()
    {
        Request large = Add(NewInbox(), 5000);
        Assert.Contains(Enumerable.Range(0, 600), _ => Add(NewInbox(), 10) is not null && _queue.Take(onlySmall: false) == large);
    }

    [Fact]
    public void The_lane_for_small_requests_takes_no_large_one()
    {
        Request large = Add(NewInbox(), CompilationQueue.LargeNodes);
        Assert.Null(_queue.Take(onlySmall: true));
        Assert.Same(large, _queue.Take(onlySmall: false));
    }

    [Fact]
    public void A_waiting_request_keeps_neither_its_state_nor_its_function_alive()
    {
        (WeakReference inbox, WeakReference function) = AddAndForget();
        GC.Collect();
        Assert.Equal((false, false), (inbox.IsAlive, function.IsAlive));
        Assert.NotNull(_queue.Take(onlySmall: false));
    }

    [Fact]
    public void A_request_whose_function_has_gone_gives_its_place_back()
    {
        CompilationInbox inbox = NewInbox();
        inbox.SharedRequests = 1;
        AddAndForget(inbox);
        GC.Collect();
        _queue.Take(onlySmall: false)!.Serve();
        Assert.Equal((0, false), (inbox.SharedRequests, inbox.HasResults));
    }

    [Fact]
    public void Nothing_is_compiled_for_the_only_load_of_a_chunk_once_its_state_has_closed()
    {
        CompilationInbox inbox = NewInbox();
        SharedFunction function = NewFunction();
        function.Chunk.CountLoad();
        function.Feedback = new Feedback(function.Prototype) { Calls = 1 };
        var request = new SharedRequest(function, 1, null, inbox);
        inbox.IsClosed = true;
        request.Serve();
        Assert.Null(function.Offer);

        function.Chunk.CountLoad();
        request.Serve();
        Assert.NotNull(function.Offer?.Entry);
    }

    private static CompilationInbox NewInbox() => new(new JitOptions());

    private static SharedFunction NewFunction() => new SharedChunk(ChunkCompiler.Compile("return"u8, LuaString.From("=test"))).Main;

    private Request Add(CompilationInbox inbox, int nodes)
    {
        _functions.Add(NewFunction());
        var request = new Request(_functions[^1], inbox, nodes);
        _queue.Add(request);
        return request;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private (WeakReference Inbox, WeakReference Function) AddAndForget(CompilationInbox? inbox = null)
    {
        inbox ??= NewInbox();
        SharedFunction function = NewFunction();
        _queue.Add(new SharedRequest(function, 1, null, inbox));
        return (new WeakReference(inbox), new WeakReference(function));
    }

    private List<CompilationRequest> TakeAll() => [.. _functions.Select(_ => _queue.Take(onlySmall: false)!)];

    private sealed class Request(TieredFunction function, CompilationInbox inbox, int nodes) : CompilationRequest(function, inbox, nodes)
    {
        public override void Serve() => throw new InvalidOperationException("The queue only orders requests.");
    }
}
