using Perilune.Execution;
using Perilune.Libraries;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Hosting;

/// <summary>The errors of a program, laid out as the <c>lua</c> command does.</summary>
internal static class ProgramErrors
{
    /// <summary>The message handler of each chunk. It gives the error's <c>__tostring</c>, or else its text and a traceback.</summary>
    public static readonly Extern Handler = new(Describe, ExternTraits.WholeFrames);

    private static JitResult Describe(ExternCall call)
    {
        Value error = call[1];
        bool isText = error.IsString || error.IsNumber;
        if (call.Step == 0)
        {
            (call.Slot(2), call.Slot(3)) = (isText ? Value.Nil : call.State.Metamethod(error, MetaNames.ToText), error);
            if (!call.Slot(2).IsNil && !call.CallBack(2, 1, 1, step: 1))
            {
                return call.Leave;
            }
        }

        if (call.Slot(2).IsString)
        {
            return call.Return(call.Slot(2));
        }

        LuaString message = isText ? ValueText.Plain(call.State, error) : LuaString.From($"(error object is a {error.TypeName} value)");
        return call.Return(Messages.Join(message.Span, LuaString.From("\n" + Traceback.Of(call.Machine, call.Context.Fiber, 1)).Span));
    }
}
