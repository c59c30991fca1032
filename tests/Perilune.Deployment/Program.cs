// Runs layouts.lua and the request scripts that it is given, in the interpreter and in each tier, and throws if anything differs.
// It prints "compiled" if machine code ran, and "interpreted" if not.
using Perilune;
using Perilune.Deployment;

using var layouts = new StreamReader(typeof(Counter).Assembly.GetManifestResourceStream("layouts.lua")!);
LuaChunk[] chunks =
    [LuaChunk.Compile(layouts.ReadToEnd(), "layouts.lua"), .. args.Select(path => LuaChunk.Compile(File.ReadAllText(path), path))];

long compiles = 0;
foreach (LuaChunk chunk in chunks)
{
    long expected = Serve(chunk, LuaJitMode.Off);
    Expect(expected, Serve(chunk, LuaJitMode.Baseline));
    Expect(expected, Serve(chunk, LuaJitMode.Optimizing));
}

using var bound = new LuaState();
bound.AddType(CounterBinding.Type);
bound["Counter"] = CounterBinding.AddStatics(bound);
Expect("[42]", await bound.RunAsync<string>("return require('json').encode { Counter.new(40):Add(2) }"));
Expect(31, bound.Run<int>("local half, rest = Counter.new(7):Halve() return 10 * half + rest"));

// C# 12 chooses other overloads for these than later versions do.
bound["later"] = HostFunction.Create(async (int number) => await Task.Run(() => number + 1));
bound["soon"] = HostFunction.Create((int number) => new ValueTask<int>(number + 2));
bound["both"] = HostFunction.FromCallback(call => call.ReturnAll(1, 2));
Expect(30, await bound.Run<LuaFunction>("return function(a, b) return later(a) * soon(b) end").CallAsync<int>(4, 4));
Expect(2, bound.Globals.Get<LuaFunction>("both").Call().Length);
Console.WriteLine(compiles > 0 ? "compiled" : "interpreted");

long Serve(LuaChunk chunk, LuaJitMode mode)
{
    using var lua = new LuaState(new LuaOptions { Jit = mode });
    lua["twice"] = HostFunction.Create((long number) => 2 * number);
    lua["compact"] = HostFunction.Create(() => GC.Collect(1, GCCollectionMode.Forced, blocking: true, compacting: true));
    LuaFunction handler = lua.Load(chunk).Call<LuaFunction>();
    long checksum = Enumerable.Range(0, 10).Sum(request => handler.Call<long>(request));

    // A member that generated code names, and that was trimmed, shows only here: the function would just stay interpreted.
    LuaTable stats = lua.Run<LuaTable>("return require('perilune').stats()");
    Expect(0, stats.Get<long>("compile_failures"));
    compiles += stats.Get<long>("optimizing_compiles");
    return checksum;
}

static void Expect<T>(T expected, T actual)
{
    if (!EqualityComparer<T>.Default.Equals(expected, actual))
    {
        throw new InvalidOperationException($"Expected {expected}, but got {actual}.");
    }
}
