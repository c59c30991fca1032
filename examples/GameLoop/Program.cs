// A game loop with no window: 10,000 entities each run a script as a fiber, and all of them share a time slice in each frame.
using System.Diagnostics;
using GameLoop;
using Perilune;

const int Population = 10_000;
TimeSpan budget = TimeSpan.FromMilliseconds(8);

// Scripts stay on this thread, even if the game also awaits one with CallAsync.
using var lua = new LuaState(new LuaOptions { RunsOnlyInSlices = true });
lua.AddType(EntityBinding.Type);
lua.FiberFailed += (_, error) =>
{
    Console.Error.WriteLine(error.Message);
    Environment.ExitCode = 1;
};

byte[] script = File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "forager.lua"));
LuaFunction forage = lua.Load(LuaChunk.CompileBytes(script, "forager.lua")).Call<LuaFunction>();
Entity[] entities = [.. Enumerable.Range(0, Population).Select(id => new Entity(id))];
foreach (Entity entity in entities)
{
    forage.Spawn(lua.CreateValue(entity));
}

List<TimeSpan> frames = [];
for (bool isRunning = true; isRunning;)
{
    // A script that is still running when the budget is spent is paused, and goes on in the next frame.
    long start = Stopwatch.GetTimestamp();
    isRunning = lua.RunSlice(budget);
    frames.Add(Stopwatch.GetElapsedTime(start));

    // A real game would draw here, and wait for the display.
}

frames.Sort();
Console.WriteLine($"{entities.Count(entity => entity.IsHome)} entities came home with {entities.Sum(entity => entity.Berries)} berries");
Console.WriteLine($"{frames.Count} frames; scripts took {frames[frames.Count / 2].TotalMilliseconds:0.0} ms in the median frame");
