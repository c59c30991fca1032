using Perilune.Bytecode;
using Perilune.Compiler.Syntax;
using Perilune.Values;

namespace Perilune.Compiler;

/// <summary>Generates table constructors: one instruction builds the table from its first fields, and stores add the rest.</summary>
internal sealed class TableEmitter(CodeBuilder code, ExpressionEmitter expressions)
{
    private const int MaxTemplateValues = 32;

    /// <summary>
    /// List items are stored in batches of this size, as in reference Lua. It decides who wins in <c>{"a", [1] = "b"}</c>.
    /// </summary>
    private const int BatchSize = 50;

    // Templates take registers that reference Lua leaves free, so they stop while there is room for what it could compile.
    private const int MaxTemporaries = 96;
    private const int MaxRegister = 200;

    /// <summary>Empty between uses.</summary>
    private readonly HashSet<LuaString> _names = [];

    /// <summary>Generated code has the same few constructors again and again.</summary>
    private readonly (TableTemplate? Template, int Index)[] _recent = new (TableTemplate?, int)[8];

    public void Emit(TableConstructor table, int destination)
    {
        TableField[] fields = table.Fields;
        LuaString?[] keys = ChooseTemplateKeys(fields);
        int template = IndexOf(new TableTemplate(keys, CountListItems(fields), CountNames(table), table.Data));
        if (fields.Length == 0)
        {
            code.Emit(table.Line, OpCode.NewTable, destination, k: template);
            return;
        }

        int register = code.Free, stored = 0, line = table.Line;
        if (keys.Length > 0 && code.LastLine != line && fields[0].Value.UseLine != line)
        {
            // The table is made after its values, but a debugger must be able to stop on the line that opens it.
            code.Emit(line, OpCode.LoadNil, register, 1);
        }

        for (int i = 0; i < keys.Length; i++)
        {
            expressions.Push(fields[i].Value);
            stored += keys[i] is null ? 1 : 0;
            line = fields[i].Value.UseLine;
        }

        int creationLine = stored > 0 && keys.Length == fields.Length ? table.ClosingLine : line;
        code.Emit(creationLine, OpCode.NewTable, register, keys.Length, k: template);
        code.Free = register;
        code.Reserve();
        EmitRest(table, keys.Length, register, stored);
        code.EmitMove(table.UseLine, destination, register);
    }

    private static bool IsOpenTail(TableField[] fields, int index) =>
        index == fields.Length - 1 && fields[index] is { Key: null, Value.IsOpen: true };

    private static int CountListItems(TableField[] fields)
    {
        int count = 0;
        for (int i = 0; i < fields.Length; i++)
        {
            count += fields[i].Key is null && !IsOpenTail(fields, i) ? 1 : 0;
        }

        return count;
    }

    private int IndexOf(TableTemplate template)
    {
        ref (TableTemplate? Template, int Index) recent = ref _recent[template.Keys.Length % _recent.Length];
        bool isSame = recent.Template is { Data: null } known && template.Data is null && known.Keys.Length == template.Keys.Length
            && known.ListLength == template.ListLength && known.ExpectedFields == template.ExpectedFields;
        for (int i = 0; isSame && i < template.Keys.Length; i++)
        {
            isSame = ReferenceEquals(recent.Template!.Keys[i], template.Keys[i]);
        }

        return isSame ? recent.Index : (recent = (template, code.AddTemplate(template))).Index;
    }

    private void EmitRest(TableConstructor table, int start, int register, int stored)
    {
        TableField[] fields = table.Fields;
        for (int i = start; i < fields.Length; i++)
        {
            (Expression? key, Expression value) = fields[i];
            if (key is not null)
            {
                int free = code.Free;
                var place = new Place(table, register, key, expressions.Hold(key));
                place.EmitStore(code, expressions, value.UseLine, expressions.LastOperand(value));
                code.Free = free;
            }
            else if (IsOpenTail(fields, i))
            {
                expressions.PushResults(value, ExpressionEmitter.Open);
                code.Emit(table.ClosingLine, OpCode.SetList, register, 0, k: stored);
                return;
            }
            else if (expressions.Push(value) - register == BatchSize)
            {
                code.Emit(value.UseLine, OpCode.SetList, register, BatchSize + 1, k: stored);
                stored += BatchSize;
                code.Free = register + 1;
            }
        }

        if (code.Free > register + 1)
        {
            code.Emit(table.ClosingLine, OpCode.SetList, register, code.Free - register, k: stored);
        }
    }

    private LuaString?[] ChooseTemplateKeys(TableField[] fields)
    {
        // A list item overwrites an equal key that follows it in its batch, so then it cannot be stored early.
        bool mayOverlap = Array.Exists(fields, field => field.Key is not null && field.Name is null);
        int room = Math.Min(MaxTemplateValues, Math.Min(code.LocalCount + MaxTemporaries, MaxRegister) - code.Free);
        int count = 0;
        while (count < room && count < fields.Length
            && (fields[count].Name is { } name ? _names.Add(name) : !mayOverlap && !IsOpenTail(fields, count)))
        {
            count++;
        }

        var keys = new LuaString?[count];
        for (int i = 0; i < count; i++)
        {
            keys[i] = fields[i].Name;
        }

        return keys;
    }

    /// <summary>Counts the distinct names. Those of the template are in <see cref="_names"/> already.</summary>
    private int CountNames(TableConstructor table)
    {
        foreach (TableField field in table.Fields)
        {
            if (field.Name is { } name)
            {
                _names.Add(name);
            }
        }

        if (table.LaterFields is { } later)
        {
            _names.UnionWith(later);
        }

        int count = _names.Count;
        _names.Clear();

        // Clearing takes time in proportion to the capacity, which one large table must not leave to all that follow.
        if (count > MaxTemplateValues)
        {
            _names.TrimExcess();
        }

        return count;
    }
}
