using System.Text;
using Perilune.Compiler;
using Perilune.Libraries;
using Perilune.Values;

namespace Perilune.Cli;

/// <summary>
/// Adds the source line and a caret to the report of a syntax error, be it in the script or in a module that the script loads.
/// </summary>
internal sealed class SyntaxExcerpt
{
    /// <summary>How many characters are shown on each side of the caret.</summary>
    private const int Reach = 60;

    private LuaString? _message;
    private string _excerpt = "";

    /// <summary>Keeps the line of the latest error, since the source is gone by the time that it is reported.</summary>
    public void Observe(CompileException error, ReadOnlySpan<byte> source)
    {
        // A text that ends too soon is blamed on its last line that has anything on it.
        int offset = error.Offset < source.Length ? error.Offset : source.TrimEnd(" \t\r\n"u8).Length;
        ReadOnlySpan<byte> before = source[..offset], after = source[offset..];
        string head = Printable(before[(before.LastIndexOfAny("\r\n"u8) + 1)..]);
        string tail = Printable(after.IndexOfAny("\r\n"u8) is var end and >= 0 ? after[..end] : after);
        head = head.Length > Reach ? "..." + head[^Reach..] : head;
        tail = tail.Length > Reach ? tail[..Reach] + "..." : tail;
        string margin = string.Concat(head.EnumerateRunes().Select(rune => rune.Value == '\t' ? '\t' : ' '));
        (_message, _excerpt) = (error.Text, $"\n    {head}{tail}\n    {margin}^");
    }

    /// <summary>Puts the excerpt after the latest syntax error's message, if a report has that.</summary>
    public LuaString AddTo(LuaString report)
    {
        int start = _message is null ? -1 : report.Span.IndexOf(_message.Span), end = start + (_message?.Length ?? 0);
        return start < 0 ? report : Messages.Join(report.Span[..end], Encoding.UTF8.GetBytes(_excerpt), report.Span[end..]);
    }

    /// <summary>Source text must not send commands to the terminal.</summary>
    private static string Printable(ReadOnlySpan<byte> text) =>
        string.Concat(Encoding.UTF8.GetString(text).Select(unit => char.IsControl(unit) && unit != '\t' ? '?' : unit));
}
