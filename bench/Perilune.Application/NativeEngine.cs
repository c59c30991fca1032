using System.Text;
using KeraLua;

namespace Perilune.Application;

/// <summary>Reference Lua 5.4.8, through the thin binding that NLua is built on. Its states load bytecode.</summary>
internal sealed class NativeEngine : IEngine
{
    private readonly Script _script;
    private readonly byte[] _bytecode;
    private readonly byte[][] _modules;

    public NativeEngine(Script script)
    {
        _script = script;
        _bytecode = Compile(script.Source);
        _modules = new byte[script.Modules.Length][];
        for (int i = 0; i < _modules.Length; i++)
        {
            _modules[i] = Compile(script.Modules[i].Source);
        }
    }

    public IState Open()
    {
        var lua = new Lua();
        for (int i = 0; i < _modules.Length; i++)
        {
            lua.GetSubTable((int)LuaRegistry.Index, "_PRELOAD");
            lua.LoadBuffer(_modules[i], _script.Modules[i].Name);
            lua.SetField(-2, _script.Modules[i].Name);
            lua.Pop(1);
        }

        if (_script.UsesHost)
        {
            NativeBindings.AddTo(lua);
        }

        lua.LoadBuffer(_bytecode, "script.lua");
        Call(lua, 0);
        return new State(lua);
    }

    private static byte[] Compile(string source)
    {
        using var lua = new Lua();
        lua.LoadString("return string.dump(assert(load(..., '=script')))");
        lua.PushBuffer(Encoding.UTF8.GetBytes(source));
        Call(lua, 1);
        return lua.ToBuffer(-1);
    }

    private static void Call(Lua lua, int arguments)
    {
        if (lua.PCall(arguments, 1, 0) != LuaStatus.OK)
        {
            throw new InvalidOperationException(lua.ToString(-1));
        }
    }

    /// <summary>The script's function stays on top of the stack.</summary>
    private sealed class State(Lua lua) : IState
    {
        public long Handle(long request)
        {
            lua.PushCopy(-1);
            lua.PushInteger(request);
            Call(lua, 1);
            long answer = lua.ToInteger(-1);
            lua.Pop(1);
            return answer;
        }

        public void Dispose() => lua.Dispose();
    }
}
