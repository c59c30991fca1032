using Perilune.Bytecode;
using Perilune.Compiler.Syntax;

namespace Perilune.Compiler;

/// <summary>A slot of a table, with its table and key evaluated as far as Lua does before the access itself.</summary>
/// <param name="Table">The expression of the table.</param>
/// <param name="HeldTable">Its register, or <see cref="ExpressionEmitter.Deferred"/>.</param>
/// <param name="Key">The expression of the key.</param>
/// <param name="HeldKey">Its register, or <see cref="ExpressionEmitter.Deferred"/>.</param>
internal readonly record struct Place(Expression Table, int HeldTable, Expression Key, int HeldKey)
{
    private const int Deferred = ExpressionEmitter.Deferred;

    public static Place Hold(ExpressionEmitter expressions, Expression table, Expression key)
    {
        if (table is not UpvalueUse { IsParenthesized: false })
        {
            return new Place(table, expressions.Hold(table), key, expressions.Hold(key));
        }

        // Lua reads a table in an upvalue after the key, and for a constant name only at the access.
        int heldKey = expressions.Hold(key);
        return new Place(table, key is Constant { Value.IsString: true } ? Deferred : expressions.Push(table), key, heldKey);
    }

    public void EmitLoad(CodeBuilder code, ExpressionEmitter expressions, int line, int destination)
    {
        if (Table is UpvalueUse upvalue && HeldTable == Deferred)
        {
            code.Emit(line, OpCode.GetUpvalueField, destination, upvalue.Index, k: code.Constant(((Constant)Key).Value));
            return;
        }

        int table = expressions.Collect(Table, HeldTable);
        if (Key is Constant key && (key.Value.IsString || key.Value.IsInteger))
        {
            code.Emit(line, key.Value.IsString ? OpCode.GetField : OpCode.GetItem, destination, table, k: code.Constant(key.Value));
        }
        else
        {
            code.Emit(line, OpCode.GetIndex, destination, table, expressions.Collect(Key, HeldKey));
        }
    }

    public void EmitStore(CodeBuilder code, ExpressionEmitter expressions, int line, int source)
    {
        if (Table is UpvalueUse upvalue && HeldTable == Deferred)
        {
            code.Emit(line, OpCode.SetUpvalueField, upvalue.Index, c: source, k: code.Constant(((Constant)Key).Value));
            return;
        }

        int table = expressions.Collect(Table, HeldTable);
        if (Key is Constant key && (key.Value.IsString || key.Value.IsInteger))
        {
            code.Emit(line, key.Value.IsString ? OpCode.SetField : OpCode.SetItem, table, c: source, k: code.Constant(key.Value));
        }
        else
        {
            code.Emit(line, OpCode.SetIndex, table, expressions.Collect(Key, HeldKey), source);
        }
    }
}
