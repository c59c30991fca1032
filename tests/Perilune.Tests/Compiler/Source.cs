using System.Text;
using Perilune.Bytecode;
using Perilune.Compiler;
using Perilune.Values;

namespace Perilune.Tests.Compiler;

/// <summary>Compiles the snippets of tests. Text is Latin-1, so a character stands for a byte.</summary>
internal static class Source
{
    public static Prototype Compile(string source, Action? poll = null) =>
        ChunkCompiler.Compile(Encoding.Latin1.GetBytes(source), LuaString.From("=test"), poll);

    /// <summary>The body of a function with the parameters a, b and c, in the registers 0 to 2.</summary>
    public static Prototype Body(string source) => Compile($"return function(a, b, c) {source} end").Children[0];

    public static string Error(string source) => Text(Assert.Throws<CompileException>(() => Compile(source)).Text);

    public static string Text(LuaString text) => Encoding.Latin1.GetString(text.Span);

    /// <summary>All instructions but the last return, separated by semicolons.</summary>
    public static string Listing(Prototype prototype) =>
        string.Join("; ", Enumerable.Range(0, prototype.Code.Length - 1).Select(pc => Disassembler.Describe(prototype, pc)));

    public static int PcOf(Prototype prototype, OpCode op) => Array.FindLastIndex(prototype.Code, instruction => instruction.Op == op);

    public static string Repeat(string text, int count) => string.Concat(Enumerable.Repeat(text, count));

    public static string Numbered(int count, Func<int, string> item, string separator = ", ") =>
        string.Join(separator, Enumerable.Range(1, count).Select(item));
}
