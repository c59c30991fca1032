using System.Text;
using Perilune.Tests.Support;

namespace Perilune.Tests.Libraries;

/// <summary>Scripts as editors save them.</summary>
public sealed class SavedScriptTests : IDisposable
{
    private const string Source = "#!/usr/bin/env perilune\n-- café\nio.write(('%q'):format([[é\n😀]]))\nerror 'line'\n";

    private readonly ScratchFolder _folder = new();

    public static TheoryData<string, string> Forms()
    {
        TheoryData<string, string> data = [];
        foreach (string encoding in new[] { "utf-8", "utf-16LE", "utf-16BE", "utf-32LE", "utf-32BE" })
        {
            Array.ForEach(["\n", "\r\n", "\r"], lineEnd => data.Add(encoding, lineEnd));
        }

        return data;
    }

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Forms))]
    public void A_marked_encoding_and_any_line_end_give_the_same_text_and_lines(string name, string lineEnd)
    {
        Encoding encoding = Encoding.GetEncoding(name);
        ScriptResult result = Run([.. encoding.Preamble, .. encoding.GetBytes(Source.Replace("\n", lineEnd))]);
        Assert.Equal("\"é\\\n😀\"", result.Output);
        Assert.StartsWith("saved.lua:5: line\n", result.Error);
    }

    [Fact]
    public void Bytes_of_a_code_page_are_kept() =>
        Assert.Equal(Encoding.Latin1.GetBytes("déjà"), Run(Encoding.Latin1.GetBytes("-- déjà\nio.write 'déjà'")).Succeeded().OutputBytes);

    [Theory]
    [InlineData("utf-16LE")]
    [InlineData("utf-16BE")]
    public void UTF16_without_a_mark_is_named(string name) =>
        Assert.Equal("saved.lua:1: the file looks like UTF-16 without a byte-order mark; save it as UTF-8",
            Run(Encoding.GetEncoding(name).GetBytes(Source)).Error);

    [Theory]
    [InlineData(new byte[] { 0x41 })]
    [InlineData(new byte[] { 0x00, 0xD8, 0x41, 0x00 })]
    public void Damaged_UTF16_is_refused_with_its_line(byte[] damage) =>
        Assert.Equal("saved.lua:3: the file is marked as UTF-16, but this line is not valid UTF-16",
            Run([.. Encoding.Unicode.GetBytes("\uFEFFx = 1\r\n\r\n--"), .. damage]).Error);

    [Fact]
    public void Coloured_text_is_not_taken_for_a_damaged_dump() =>
        Assert.Contains("colour code", Run("\e[32mprint\e[0m(1)"u8.ToArray()).Error);

    private ScriptResult Run(byte[] contents) => Script.RunFile(_folder.Write("saved.lua", contents), Script.Options("off"));
}
