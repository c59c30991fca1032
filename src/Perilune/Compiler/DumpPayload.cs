using Perilune.Bytecode;
using Perilune.Compiler.Syntax;
using Perilune.Values;

namespace Perilune.Compiler;

/// <summary>The function inside a version 1 dump. Users store dumps, so a change to this layout needs a new version beside it.</summary>
internal static class DumpPayload
{
    private enum ConstantTag : byte
    {
        Nil = 0,
        False = 1,
        True = 2,
        Integer = 3,
        Float = 4,
        String = 5,
    }

    public static byte[] Write(Prototype prototype, bool strip)
    {
        FunctionSource source = prototype.Source;
        strip |= prototype.Lines.Length == 0;
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(strip);
        writer.Write((byte)source.Form);
        WriteBlock(writer, strip ? "=?"u8 : prototype.ChunkName.Span);
        WriteBlock(writer, strip ? Condense(source) : source.Text);
        writer.Write(source.FirstLine);
        writer.Write(source.LineDefined);
        writer.Write(source.UpvalueNames.Length);
        foreach (LuaString name in source.UpvalueNames)
        {
            WriteBlock(writer, name.Span);
        }

        writer.Write(source.OuterConstants.Length);
        foreach ((LuaString name, Value value) in source.OuterConstants)
        {
            WriteBlock(writer, name.Span);
            WriteConstant(writer, value);
        }

        return bytes.ToArray();
    }

    /// <summary>Anyone can compute a checksum, so this trusts no field.</summary>
    public static Prototype Read(DumpReader reader, Action? poll)
    {
        bool strip = reader.ReadByte() != 0;
        var form = (FunctionForm)reader.ReadByte();
        LuaString chunkName = reader.ReadString();
        byte[] text = reader.ReadBlock().ToArray();
        int firstLine = reader.ReadInt32(1, int.MaxValue - text.Length);
        int lineDefined = reader.ReadInt32(0, firstLine);
        var upvalues = new LuaString[reader.ReadInt32(0, Limits.Upvalues)];
        for (int i = 0; i < upvalues.Length; i++)
        {
            upvalues[i] = reader.ReadString();
        }

        var constants = new NamedConstant[reader.ReadInt32(0, Limits.Locals * Limits.Nesting)];
        for (int i = 0; i < constants.Length; i++)
        {
            constants[i] = new NamedConstant(reader.ReadString(), ReadConstant(ref reader));
        }

        if (!reader.AtEnd || form > FunctionForm.Method)
        {
            throw reader.Error(DumpReader.Corrupted);
        }

        return ChunkCompiler.Compile(new FunctionSource(form, text, firstLine, lineDefined, upvalues, constants), chunkName, strip, poll);
    }

    /// <summary>
    /// Drops comments and indentation. Each token stays on its line, because a stripped function still knows where it is defined.
    /// </summary>
    private static byte[] Condense(FunctionSource source)
    {
        var chunk = new Chunk(source.Text.ToArray(), LuaString.Empty, 1, null);
        var lexer = new Lexer(chunk);
        using var text = new MemoryStream();
        Token token = default;
        while (true)
        {
            int previousEnd = token.End, previousLine = lexer.Line;
            lexer.Scan(ref token);
            if (token.Kind == TokenKind.EndOfText)
            {
                return text.ToArray();
            }

            if (token.Start > previousEnd && token.Line == previousLine)
            {
                text.WriteByte((byte)' ');
            }

            for (int line = previousLine; line < token.Line; line++)
            {
                text.WriteByte((byte)'\n');
            }

            text.Write(chunk.Text, token.Start, token.End - token.Start);
        }
    }

    private static void WriteBlock(BinaryWriter writer, ReadOnlySpan<byte> block)
    {
        writer.Write(block.Length);
        writer.Write(block);
    }

    private static void WriteConstant(BinaryWriter writer, Value value)
    {
        writer.Write((byte)(value.Kind switch
        {
            Kinds.Nil => ConstantTag.Nil,
            Kinds.Boolean => value.IsTruthy ? ConstantTag.True : ConstantTag.False,
            Kinds.Integer => ConstantTag.Integer,
            Kinds.Float => ConstantTag.Float,
            _ => ConstantTag.String,
        }));
        if (value.IsNumber)
        {
            writer.Write(value.Bits);
        }
        else if (value.IsString)
        {
            WriteBlock(writer, value.String.Span);
        }
    }

    private static Value ReadConstant(ref DumpReader reader) => (ConstantTag)reader.ReadByte() switch
    {
        ConstantTag.Nil => Value.Nil,
        ConstantTag.False => (Value)false,
        ConstantTag.True => (Value)true,
        ConstantTag.Integer => (Value)reader.ReadInt64(),
        ConstantTag.Float => Canonical(BitConverter.Int64BitsToDouble(reader.ReadInt64())),
        ConstantTag.String => (Value)reader.ReadString(),
        _ => throw reader.Error(DumpReader.Corrupted),
    };

    /// <summary>A NaN from outside keeps only its sign, so that its payload cannot pass for a packed value.</summary>
    private static Value Canonical(double number) => double.IsNaN(number) ? Math.CopySign(double.NaN, number) : number;
}
