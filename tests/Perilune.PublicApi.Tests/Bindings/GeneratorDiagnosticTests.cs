using System.Globalization;
using Microsoft.CodeAnalysis;

namespace Perilune.PublicApi.Tests.Bindings;

/// <summary>What the generator refuses. Each refusal is the only problem, so the code that it still writes is valid.</summary>
public sealed class GeneratorDiagnosticTests
{
    [Theory]
    [InlineData("[LuaType] class Box<T> { }", "001", "it is generic")]
    [InlineData("[LuaType] ref struct View { }", "001", "it is a ref struct")]
    [InlineData("[LuaType] interface I { static abstract I Make(); }", "001", "static abstract members")]
    [InlineData("class Outer { [LuaType] private class Inner { } }", "001", "the rest of its assembly cannot see it")]
    [InlineData("[LuaType] class C { public DateTime When { get; set; } }", "002", "'DateTime' has no form in Lua")]
    [InlineData("[LuaType] class C { public Task<int[]> M() => null!; }", "002", "'int[]' has no form in Lua")]
    [InlineData("[LuaType] class C { public void M(params ReadOnlySpan<int> all) { } }", "002", "'ReadOnlySpan<int>' has no form in Lua")]
    [InlineData("[LuaType] class C { public void M(ref int n) { } }", "002", "'n' is passed by reference")]
    [InlineData("[LuaType] class C { public void M<T>() { } }", "002", "it is generic")]
    [InlineData("[LuaType] class C { public void M(LuaValue[] all, int n) { } }", "002", "'n' comes after")]
    [InlineData("[LuaType] class C { public Task M(out int n) => Task.Delay(n = 0); }", "002", "an out parameter beside a task")]
    [InlineData("[LuaType] class C { public int this[int x, int y] => 0; }", "002", "Lua indexes with one key")]
    [InlineData("[LuaType] class C { public (int, int) Pair => default; }", "002", "only a method")]
    [InlineData("[LuaType] class C { public event Action E { add { } remove { } } }", "002", "it is an event")]
    [InlineData("[LuaType] class C { public static implicit operator int(C c) => 0; }", "002", "Lua has no such operator")]
    [InlineData("[LuaType(IncludeStatics = true)] class C { public required int N { get; set; } }", "002", "required members")]
    [InlineData("[LuaType] class C { public void A(int n) { } [LuaName(\"A\")] public void B(int m) { } }", "003",
        "cannot tell 'C.B(int)' from 'C.A(int)'")]
    [InlineData("[LuaType] class C { public int A => 1; [LuaName(\"A\")] public int B { set { } } }", "003",
        "cannot tell 'C.B' from 'C.A'")]
    public void What_cannot_be_bound_is_an_error_at_its_declaration(string declaration, string number, string reason)
    {
        Diagnostic problem = Assert.Single(new CSharpProgram("return;\n" + declaration).Problems);
        Assert.Equal(("PERILUNE" + number, 1), (problem.Id, problem.Location.GetLineSpan().StartLinePosition.Line));
        Assert.Contains(reason, problem.GetMessage(CultureInfo.InvariantCulture));
    }

    [Theory]
    [InlineData("[LuaType] class C(DateTime when) { [LuaHidden] public DateTime When => when; internal Uri? U => null; public static Uri? S => null; }")]
    [InlineData("namespace @event { public class Outer { [LuaType(IncludeStatics = true)] public record @class(int @int, string? Type) { } } }")]
    [InlineData("[LuaType] abstract record A(int N); [LuaType(IncludeStatics = true)] record B(int N, float F = 0.1f) : A(N);")]
    [InlineData("[LuaType] partial class C { [Obsolete] public void M(params byte[]?[] all) { } } partial class C { public void M(params int?[] all) { } }")]
    [InlineData("[LuaType] class C { public void M(int n) { } public Task M(int n, CancellationToken t = default) => Task.Delay(n, t); }")]
    [InlineData("[LuaType] struct S : IAsyncDisposable { public long F = 1; public S() { } public ValueTask DisposeAsync() => default; }")]
    [InlineData("[LuaType] interface I { int this[string key] { set; } Task<string?> Later { get; } }")]
    public void Unusual_declarations_give_code_that_compiles_cleanly(string declarations) =>
        Assert.Empty(new CSharpProgram("return;\n" + declarations).Problems);
}
