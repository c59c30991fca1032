// A web service that prices orders with rule scripts that it does not trust.
//   curl 'http://127.0.0.1:5080/rules/discount?customer=ada&total=200'
using System.Net;
using Perilune;
using RuleService;

WebApplicationBuilder builder = WebApplication.CreateSlimBuilder(args);
builder.Logging.SetMinimumLevel(LogLevel.Warning);
builder.WebHost.ConfigureKestrel(server => server.Listen(IPAddress.Loopback, builder.Configuration.GetValue("port", 5080)));

LuaOptions options = LuaOptions.Sandbox with
{
    TimeLimit = TimeSpan.FromMilliseconds(builder.Configuration.GetValue("milliseconds", 100)),
    MemoryLimit = 16 << 20,
    Output = Stream.Null,
    Error = Stream.Null,
};
string folder = Path.Combine(AppContext.BaseDirectory, "rules");
Dictionary<string, Rule> rules = Directory.GetFiles(folder, "*.lua").ToDictionary(
    path => Path.GetFileNameWithoutExtension(path),
    path => new Rule(LuaChunk.CompileBytes(File.ReadAllBytes(path), Path.GetFileName(path)), options));

// A script that never waits holds a thread until its time is up. There is one for each request, so that the server keeps its own.
ThreadPool.GetMinThreads(out int workers, out int completions);
ThreadPool.SetMinThreads(workers + (rules.Count * Rule.MostRequests), completions);

WebApplication app = builder.Build();
app.MapGet("/rules/{name}", async (string name, string customer, double total, CancellationToken aborted) =>
{
    if (!rules.TryGetValue(name, out Rule? rule))
    {
        return Results.NotFound(new { error = $"There is no rule '{name}'." });
    }

    try
    {
        double price = await rule.PriceAsync(new Order(customer, total), aborted);
        return double.IsFinite(price) ? Results.Ok(new { price }) : Results.UnprocessableEntity(new { error = "The price is not finite." });
    }
    catch (Exception error) when (error is LuaException or InvalidCastException)
    {
        return Results.UnprocessableEntity(new { error = error.Message });
    }
});

await app.StartAsync();
Console.WriteLine($"Listening on {app.Urls.Single()}");
await app.WaitForShutdownAsync();
