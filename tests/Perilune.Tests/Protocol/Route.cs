namespace Perilune.Tests.Protocol;

/// <summary>A way for one function to reach another, as Lua text. The function's body sees its argument as <c>n</c>.</summary>
/// <remarks>The argument travels with a bias that only the right upvalue or the right <c>self</c> can take off again.</remarks>
internal sealed record Route(string Name, string Definition, string Invocation)
{
    private static readonly Route[] All =
    [
        new("function", "NAME = function(n) BODY end", "NAME(ARGUMENT)"),
        new("closure", "NAME = (function(bias) return function(n) n = n - bias BODY end end)(7)", "NAME(ARGUMENT + 7)"),
        OnObject("method", "{__index = {run = NAME}}", "NAME_object:run(ARGUMENT + 7)"),
        OnObject("__index", "{__index = NAME}", "NAME_object[ARGUMENT + 7]"),
        OnObject("__add", "{__add = NAME}", "(NAME_object + (ARGUMENT + 7))"),
        OnObject("__call", "{__call = NAME}", "NAME_object(ARGUMENT + 7)"),
    ];

    public static IEnumerable<string> Names => All.Select(route => route.Name);

    public static Route Named(string name) => All.Single(route => route.Name == name);

    public string Define(string name, string body) =>
        $"local {name}, {name}_object " + Definition.Replace("NAME", name, StringComparison.Ordinal)
            .Replace("BODY", body, StringComparison.Ordinal);

    public string Call(string name, string argument) =>
        Invocation.Replace("NAME", name, StringComparison.Ordinal).Replace("ARGUMENT", argument, StringComparison.Ordinal);

    private static Route OnObject(string name, string metatable, string invocation) =>
        new(name, $"NAME = function(self, n) n = n - self.bias BODY end NAME_object = setmetatable({{bias = 7}}, {metatable})", invocation);
}
