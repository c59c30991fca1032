using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The stateless functions of a library. They are made once for the process, so opening a library only fills a table.</summary>
internal sealed class FunctionSet
{
    private readonly List<LuaString> _names = [];
    private readonly List<Extern> _functions = [];

    public FunctionSet Add(ReadOnlySpan<byte> name, ExternBody body, Intrinsic intrinsic = Intrinsic.None) =>
        Add(name, new Extern(body, ExternTraits.None, intrinsic));

    public FunctionSet Add(ReadOnlySpan<byte> name, ExternBody body, ExternTraits traits) => Add(name, new Extern(body, traits));

    public FunctionSet Add(ReadOnlySpan<byte> name, Extern function)
    {
        _names.Add(LuaString.Literal(name));
        _functions.Add(function);
        return this;
    }

    public Table NewTable(GlobalState state) => AddTo(state.NewNamespace());

    public Table AddTo(Table table)
    {
        for (int i = 0; i < _names.Count; i++)
        {
            table.Set(_names[i], _functions[i]);
        }

        return table;
    }
}
