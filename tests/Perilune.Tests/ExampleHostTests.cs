using System.Net;
using Perilune.Tests.Support;

namespace Perilune.Tests;

/// <summary>Runs the hosts in examples/, as built.</summary>
public class ExampleHostTests
{
    [Fact]
    public void Every_entity_of_the_game_loop_lives_its_whole_script()
    {
        ProgramResult result = RunningProgram.Run(RunningProgram.Built("GameLoop", "GameLoop"), []);
        Assert.Equal((0, ""), (result.Status, result.Error));
        Assert.StartsWith("10000 entities came home with 30000 berries", result.Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_service_prices_more_orders_than_it_runs_at_once()
    {
        using RunningProgram service = StartService(milliseconds: 300_000);
        using HttpClient client = Connect(service);
        string[] answers = await Task.WhenAll(Enumerable.Range(1, 40)
            .Select(i => client.GetStringAsync($"rules/discount?customer=ada&total={i * 10}")));
        Assert.Equal(Enumerable.Range(1, 40).Select(i => $$"""{"price":{{i * 9}}}"""), answers);
        Assert.Equal(HttpStatusCode.NotFound, (await client.GetAsync("rules/missing?customer=ada&total=1")).StatusCode);
    }

    [Fact]
    public async Task No_request_to_the_service_sees_the_globals_of_another()
    {
        using RunningProgram service = StartService(milliseconds: 300_000);
        using HttpClient client = Connect(service);
        for (int request = 0; request < 40; request++)
        {
            Assert.Equal("""{"price":200}""", await client.GetStringAsync("rules/repeat?customer=ada&total=200"));
        }
    }

    [Fact]
    public async Task The_service_stops_each_endless_rule()
    {
        using RunningProgram service = StartService(milliseconds: 20);
        using HttpClient client = Connect(service);
        foreach (HttpResponseMessage answer in await Task.WhenAll(Enumerable.Range(1, 40)
            .Select(_ => client.GetAsync("rules/runaway?customer=ada&total=0.5"))))
        {
            Assert.Equal(HttpStatusCode.UnprocessableEntity, answer.StatusCode);
            Assert.Contains("time limit", await answer.Content.ReadAsStringAsync(), StringComparison.Ordinal);
        }
    }

    private static RunningProgram StartService(int milliseconds) =>
        new(RunningProgram.Built("RuleService", "RuleService"), ["--port=0", $"--milliseconds={milliseconds}"],
            "Logging__Console__LogToStandardErrorThreshold=Trace");

    private static HttpClient Connect(RunningProgram service)
    {
        var address = new Uri(service.ReadLine().Split(' ')[^1]);
        Assert.Equal("127.0.0.1", address.Host);
        return new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = address };
    }
}
