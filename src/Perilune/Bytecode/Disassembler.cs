using System.Globalization;
using System.Text;
using Perilune.Values;

namespace Perilune.Bytecode;

/// <summary>Bytecode as text, for logs and tests.</summary>
internal static class Disassembler
{
    private const int LongestConstant = 40;

    /// <summary>Lists one function, without its children: a heading, then the pc, line and text of each instruction.</summary>
    public static string Disassemble(Prototype prototype)
    {
        var text = new StringBuilder();
        string name = ChunkNames.Short(prototype.ChunkName);
        text.Append(CultureInfo.InvariantCulture,
            $"function <{name}:{prototype.LineDefined}> parameters={prototype.ParameterCount}{(prototype.IsVararg ? "+" : "")}");
        text.Append(CultureInfo.InvariantCulture, $" registers={prototype.RegisterCount} upvalues={prototype.Upvalues.Length}\n");
        for (int pc = 0; pc < prototype.Code.Length; pc++)
        {
            text.Append(CultureInfo.InvariantCulture, $"{pc,5} [{prototype.LineAt(pc)}] {Describe(prototype, pc)}\n");
        }

        return text.ToString();
    }

    /// <summary>One instruction: its opcode, then those of A, B, C, K and the target that it uses.</summary>
    public static string Describe(Prototype prototype, int pc)
    {
        Instruction instruction = prototype.Code[pc];
        OpFormat format = OpTable.Format(instruction.Op);
        var text = new StringBuilder(instruction.Op.ToString());
        AppendOperand(text, format.A, instruction.A);
        AppendOperand(text, format.B, instruction.B);
        AppendOperand(text, format.C, instruction.C);
        switch (format.K)
        {
            case IndexKind.Constant:
                AppendConstant(text.Append(' '), prototype.Constants[instruction.K]);
                break;
            case IndexKind.Template:
                AppendTemplate(text, prototype.Templates[instruction.K]);
                break;
            case IndexKind.Child or IndexKind.Number:
                text.Append(CultureInfo.InvariantCulture, $" #{instruction.K}");
                break;
        }

        if (OpTable.Jumps(instruction.Op))
        {
            text.Append(CultureInfo.InvariantCulture, $" -> {instruction.Target}");
        }

        return text.ToString();
    }

    private static void AppendOperand(StringBuilder text, OperandKind kind, int value)
    {
        if (kind != OperandKind.Unused)
        {
            text.Append(kind == OperandKind.Number ? " " : kind == OperandKind.Upvalue ? " u" : " r").Append(value);
        }
    }

    private static void AppendTemplate(StringBuilder text, TableTemplate template)
    {
        if (template.Data is { } data)
        {
            text.Append(CultureInfo.InvariantCulture, $" data of {data.Values} values");
            return;
        }

        text.Append(" {");
        for (int i = 0; i < template.Keys.Length; i++)
        {
            text.Append(i > 0 ? " " : "").Append(template.Keys[i]?.ToString() ?? "*");
        }

        text.Append(CultureInfo.InvariantCulture, $"}} list={template.ListLength} fields={template.ExpectedFields}");
    }

    private static void AppendConstant(StringBuilder text, Value constant)
    {
        if (!constant.IsString)
        {
            text.Append(constant.ToString());
            return;
        }

        ReadOnlySpan<byte> bytes = constant.String.Span;
        text.Append('"');
        foreach (byte character in bytes[..Math.Min(bytes.Length, LongestConstant)])
        {
            if (character is < 32 or > 126 or (byte)'"' or (byte)'\\')
            {
                text.Append(CultureInfo.InvariantCulture, $"\\{character:D3}");
            }
            else
            {
                text.Append((char)character);
            }
        }

        text.Append(bytes.Length > LongestConstant ? "\"..." : "\"");
    }
}
