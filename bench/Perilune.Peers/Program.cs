using Perilune.Peers;

Func<Invocation, string?>? run = args.FirstOrDefault() switch
{
    "nlua" => NLuaHost.Run,
    "luacsharp" => LuaCSharpHost.Run,
    "moonsharp" => MoonSharpHost.Run,
    _ => null,
};

if (run is null || Invocation.Parse(args[1..]) is not { } invocation)
{
    Console.Error.WriteLine("usage: peers nlua|luacsharp|moonsharp [-e code] [script [arguments]]");
    return 2;
}

if (run(invocation) is { } error)
{
    Console.Error.WriteLine($"{args[0]}: {error}");
    return 1;
}

return 0;
