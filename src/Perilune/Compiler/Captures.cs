using Perilune.Bytecode;
using Perilune.Compiler.Syntax;
using Perilune.Values;

namespace Perilune.Compiler;

/// <summary>Describes what a function takes from the functions around it.</summary>
internal static class Captures
{
    public static UpvalueDescription[] DescribeUpvalues(FunctionSyntax function, bool strip)
    {
        var upvalues = new UpvalueDescription[function.Upvalues.Count];
        for (int i = 0; i < upvalues.Length; i++)
        {
            Variable variable = function.Upvalues[i];
            bool inRegister = variable.Owner == function.Parent;
            int index = inRegister ? variable.Register : function.Parent!.Upvalues.IndexOf(variable);
            upvalues[i] = new UpvalueDescription(strip ? null : variable.Name.Text, inRegister, (byte)index, variable.IsReassigned);
            variable.NoteCapture(upvalues, i);
        }

        return upvalues;
    }

    public static FunctionSource DescribeSource(FunctionSyntax function, Chunk chunk)
    {
        var names = new LuaString[function.Upvalues.Count];
        for (int i = 0; i < names.Length; i++)
        {
            names[i] = function.Upvalues[i].Name.Text;
        }

        NamedConstant[] constants = [];
        if (function.OuterConstants is { } used)
        {
            constants = new NamedConstant[used.Count];
            int count = 0;
            foreach (Variable constant in used)
            {
                constants[count++] = new NamedConstant(constant.Name.Text, constant.ConstantValue);
            }
        }

        var text = new ArraySegment<byte>(chunk.Text, function.StartOffset, function.EndOffset - function.StartOffset);
        return new FunctionSource(function.Form, text, function.FirstLine, function.LineDefined, names, constants);
    }
}
