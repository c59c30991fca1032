using Perilune.Values;
using static Perilune.Bytecode.OpCode;

namespace Perilune.Bytecode;

/// <summary>How a message refers to a value, as in <c>local 'x'</c>.</summary>
internal readonly record struct VariableName(string Kind, LuaString Name);

/// <summary>Recovers from bytecode what the source called a value, for error messages and <c>debug.getinfo</c>.</summary>
internal static class VariableNames
{
    /// <summary>Only stripped code has chains of copies without a name, and each step scans the function.</summary>
    private const int MaxCopies = 8;

    /// <summary>Reference Lua says "integer index" for the keys that fit its instruction, and "?" for the rest.</summary>
    private const int MaxNamedIndex = 255;

    private static readonly LuaString Unknown = LuaString.Literal("?"u8);

    /// <summary>Names what a register holds on entry to an instruction.</summary>
    public static VariableName? OfRegister(Prototype prototype, int pc, int register)
    {
        if (Trace(prototype, ref pc, register) is { } simple)
        {
            return simple;
        }

        if (pc < 0)
        {
            return null;
        }

        Instruction i = prototype.Code[pc];
        return i.Op switch
        {
            GetUpvalueField => Member(OfUpvalue(prototype, i.B), prototype.Constants[i.K].String),
            GetField => Member(Trace(prototype, ref pc, i.B), prototype.Constants[i.K].String),
            GetItem when (ulong)prototype.Constants[i.K].Integer <= MaxNamedIndex => new("field", LuaString.From("integer index"u8)),
            GetItem => Member(Trace(prototype, ref pc, i.B), Unknown),
            GetIndex =>
                Member(TraceFrom(prototype, pc, i.B), TraceFrom(prototype, pc, i.C) is { Kind: "constant" } key ? key.Name : Unknown),
            Self => new("method", prototype.Constants[i.K].String),
            _ => null,
        };
    }

    public static VariableName OfUpvalue(Prototype prototype, int index) => new("upvalue", prototype.Upvalues[index].Name ?? Unknown);

    /// <summary>Names the function that an instruction calls, which may be a metamethod.</summary>
    public static VariableName? OfCallee(Prototype prototype, int pc)
    {
        Instruction i = prototype.Code[pc];
        return i.Op switch
        {
            Call or TailCall => OfRegister(prototype, pc, i.A),
            IteratorCall => new("for iterator", LuaString.From("for iterator"u8)),
            _ => EventOf(i.Op) is { } name ? new("metamethod", LuaString.From(name)) : null,
        };
    }

    /// <summary>The local that is in scope in a register on entry to an instruction.</summary>
    public static LocalVariable? LocalAt(Prototype prototype, int pc, int register)
    {
        foreach (LocalVariable local in prototype.Locals)
        {
            if (local.Register == register && local.StartPc <= pc && pc < local.EndPc)
            {
                return local;
            }
        }

        return null;
    }

    private static string? EventOf(OpCode op) => op switch
    {
        GetUpvalueField or GetField or GetItem or GetIndex or Self => "index",
        SetUpvalueField or SetField or SetItem or SetIndex => "newindex",
        Add or AddConstant => "add",
        Subtract or SubtractConstant => "sub",
        Multiply or MultiplyConstant => "mul",
        Modulo or ModuloConstant => "mod",
        Power or PowerConstant => "pow",
        Divide or DivideConstant => "div",
        FloorDivide or FloorDivideConstant => "idiv",
        BitAnd or BitAndConstant => "band",
        BitOr or BitOrConstant => "bor",
        BitXor or BitXorConstant => "bxor",
        ShiftLeft or ShiftLeftConstant => "shl",
        ShiftRight or ShiftRightConstant => "shr",
        Negate => "unm",
        BitNot => "bnot",
        Length => "len",
        Concat => "concat",
        Equal => "eq",
        Less or LessConstant or GreaterConstant => "lt",
        LessEqual or LessEqualConstant or GreaterEqualConstant => "le",
        Close or Return => "close",
        _ => null,
    };

    private static VariableName Member(VariableName? table, LuaString key) =>
        new(table is { Kind: "local" or "upvalue" } variable && variable.Name.Span.SequenceEqual("_ENV"u8) ? "global" : "field", key);

    private static VariableName? TraceFrom(Prototype prototype, int pc, int register) => Trace(prototype, ref pc, register);

    /// <summary>
    /// Follows copies back to a local, an upvalue or a string constant. Failing that, it leaves in <paramref name="pc"/>
    /// the instruction that made the value, or -1.
    /// </summary>
    private static VariableName? Trace(Prototype prototype, ref int pc, int register)
    {
        for (int copies = 0; copies < MaxCopies; copies++)
        {
            if (LocalAt(prototype, pc, register)?.Name is { } local)
            {
                return new("local", local);
            }

            pc = LastWriter(prototype, pc, register);
            if (pc < 0)
            {
                return null;
            }

            Instruction i = prototype.Code[pc];
            switch (i.Op)
            {
                case Move or GetCell or NewCell or SetCell:
                case Self when register != i.A:
                    register = i.B;
                    break;
                case GetUpvalue:
                    return OfUpvalue(prototype, i.B);
                case LoadConstant when prototype.Constants[i.K].IsString:
                    return new("constant", prototype.Constants[i.K].String);
                default:
                    return null;
            }
        }

        pc = -1;
        return null;
    }

    /// <summary>The last instruction before <paramref name="end"/> that sets a register; -1 if a jump may skip it.</summary>
    private static int LastWriter(Prototype prototype, int end, int register)
    {
        int writer = -1, skippedUntil = 0;
        for (int pc = 0; pc < end; pc++)
        {
            Instruction i = prototype.Code[pc];
            if (OpTable.Writes(i, prototype.RegisterCount).Contains(register) || (i.Op == SetCell && i.A == register))
            {
                writer = pc < skippedUntil ? -1 : pc;
            }

            if (OpTable.Jumps(i.Op) && i.Target <= end)
            {
                skippedUntil = Math.Max(skippedUntil, i.Target);
            }
        }

        return writer;
    }
}
