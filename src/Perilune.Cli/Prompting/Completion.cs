using System.Text;
using Perilune.Compiler;
using Perilune.Compiler.Syntax;
using Perilune.Execution;
using Perilune.Values;

namespace Perilune.Cli;

/// <summary>Finds the names that could end a path such as <c>string.fo</c>. It reads tables raw, so it never runs Lua code.</summary>
internal sealed class Completion(VirtualMachine machine)
{
    private const int MaxNames = 1000;

    /// <summary>A chain of <c>__index</c> tables may be a cycle.</summary>
    private const int MaxInheritance = 16;

    private static readonly string[] Keywords = Encoding.UTF8.GetString(Spelling.Keywords)
        .Split(' ', StringSplitOptions.RemoveEmptyEntries);

    public static bool IsNamePart(char unit) => char.IsAsciiLetterOrDigit(unit) || unit == '_';

    public static bool IsName(string text) =>
        text.Length > 0 && !char.IsAsciiDigit(text[0]) && text.All(IsNamePart) && !Keywords.Contains(text);

    /// <summary>Any thread may ask. The state's own answers, between the turns of fibers.</summary>
    public Task<string[]> NamesAsync(string text)
    {
        var answer = new TaskCompletionSource<string[]>(TaskCreationOptions.RunContinuationsAsynchronously);
        return machine.Scheduler.Mailbox.Post((_, _) => answer.SetResult(Names(text)), this, null)
            ? answer.Task
            : Task.FromResult<string[]>([]);
    }

    private string[] Names(string text)
    {
        int start = text.Length;
        while (start > 0 && (IsNamePart(text[start - 1]) || text[start - 1] is '.' or ':'))
        {
            start--;
        }

        string[] path = text[start..].Split("..")[^1].Split('.', ':');
        Value owner = machine.Globals;
        foreach (LuaString name in path[..^1].Select(name => LuaString.From(name)))
        {
            owner = TablesOf(owner).Select(table => table.Get(name)).FirstOrDefault(value => !value.IsNil);
        }

        IEnumerable<string> names = TablesOf(owner).SelectMany(KeysOf).Where(IsName).Concat(path.Length == 1 ? Keywords : []);
        return [.. names.Where(name => name.StartsWith(path[^1], StringComparison.Ordinal)).Distinct().Take(MaxNames)
            .Order(StringComparer.Ordinal)];
    }

    private static IEnumerable<string> KeysOf(Table table)
    {
        for (long cursor = 0; table.Next(ref cursor, out Value key, out _);)
        {
            if (key.IsString)
            {
                yield return key.ToString();
            }
        }
    }

    /// <summary>The tables that indexing a value looks in.</summary>
    private IEnumerable<Table> TablesOf(Value value)
    {
        for (int links = 0; links < MaxInheritance && !value.IsNil; links++, value = machine.Metamethod(value, MetaNames.Index))
        {
            if (value.IsTable)
            {
                yield return value.Table;
            }
        }
    }
}
