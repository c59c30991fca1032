using Perilune.Compiler.Syntax;

namespace Perilune.Compiler;

/// <summary>Matches each <c>goto</c> and <c>break</c> of a function with its label, in constant time for each.</summary>
internal sealed class LabelScope(FunctionScope locals, TokenStream tokens)
{
    private Dictionary<Symbol, Entry>? _entries;
    private Buffer<Entry>? _visible;

    /// <summary>Every jump whose target was unknown when it was parsed, in order.</summary>
    private List<ForwardJump>? _forwardJumps;

    /// <summary>Where <c>break</c> goes.</summary>
    public Label? LoopExit { get; set; }

    /// <summary>The number of visible labels.</summary>
    public int Count => _visible?.Count ?? 0;

    public GotoStatement Break(int line)
    {
        var statement = new GotoStatement { Line = line, IsBreak = true, Target = LoopExit };
        if (LoopExit is null)
        {
            (_forwardJumps ??= []).Add(new ForwardJump(statement, null, tokens.Offset, null));
        }

        return statement;
    }

    public GotoStatement Goto(Symbol name, int line, int offset)
    {
        Entry entry = EntryOf(name);
        var statement = new GotoStatement { Line = line, Target = entry.Label };
        if (entry.Label is null)
        {
            entry.LastWaiting = new ForwardJump(statement, name, offset, entry.LastWaiting);
            (_forwardJumps ??= []).Add(entry.LastWaiting);
        }

        return statement;
    }

    /// <summary>Makes a label visible, and gives it the jumps that wait for it inside its block.</summary>
    public void Define(Symbol name, int line, Label label, int blockOffset, bool endsBlock)
    {
        Entry entry = EntryOf(name);
        if (entry.Label is not null)
        {
            tokens.RejectMeaning($"label '{name}' already defined on line {entry.Line}");
        }

        entry.Label = label;
        entry.Line = line;
        (_visible ??= new()).Add(entry);

        ForwardJump? earliest = null;
        for (; entry.LastWaiting?.Offset >= blockOffset; entry.LastWaiting = earliest.Previous)
        {
            earliest = entry.LastWaiting;
            earliest.Statement.Target = label;
        }

        if (!endsBlock && earliest is not null && locals.FirstSince(earliest.Offset) is { } skipped)
        {
            tokens.RejectMeaning($"<goto {name}> at line {earliest.Statement.Line} jumps into the scope of local '{skipped.Name}'");
        }
    }

    /// <summary>Hides all but the first labels.</summary>
    public void Truncate(int count)
    {
        for (; Count > count; _visible.Count--)
        {
            _visible!.Last.Label = null;
        }
    }

    public bool HasWaitingJumps()
    {
        _forwardJumps?.RemoveAll(static jump => jump.Statement.Target is not null);
        return _forwardJumps is { Count: > 0 };
    }

    /// <summary>At the end of the function, reports the first jump that has nowhere to go.</summary>
    public void CheckAllResolved()
    {
        if (_forwardJumps?.Find(jump => jump.Statement.Target is null) is { } lost)
        {
            int line = lost.Statement.Line;
            tokens.RejectMeaning(lost.Name is null
                ? $"break outside loop at line {line}"
                : $"no visible label '{lost.Name}' for <goto> at line {line}");
        }
    }

    private Entry EntryOf(Symbol name)
    {
        _entries ??= [];
        return _entries.TryGetValue(name, out Entry? entry) ? entry : _entries[name] = new Entry();
    }

    /// <summary>What is known about one name. No two visible labels share a name.</summary>
    private sealed class Entry
    {
        public Label? Label { get; set; }

        public int Line { get; set; }

        public ForwardJump? LastWaiting { get; set; }
    }

    private sealed record ForwardJump(GotoStatement Statement, Symbol? Name, int Offset, ForwardJump? Previous);
}
