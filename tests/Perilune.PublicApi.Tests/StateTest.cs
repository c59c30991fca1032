using System.Reflection;
using System.Text;
using Microsoft.Extensions.Time.Testing;
using Xunit.Sdk;

namespace Perilune.PublicApi.Tests;

/// <summary>Gives a theory each JIT mode in turn.</summary>
public sealed class EveryModeAttribute : DataAttribute
{
    public override IEnumerable<object[]> GetData(MethodInfo testMethod) =>
        Enum.GetValues<LuaJitMode>().Select(mode => new object[] { mode });
}

/// <summary>Tests of a state that has a fake clock and captured streams.</summary>
public abstract class StateTest : IDisposable
{
    /// <summary>Only so that a broken test ends. No test waits for it.</summary>
    protected static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly MemoryStream _output = new();
    private readonly MemoryStream _errors = new();

    protected FakeTimeProvider Clock { get; } = new();

    protected string Output => Encoding.UTF8.GetString(_output.ToArray());

    protected string Errors => Encoding.UTF8.GetString(_errors.ToArray());

    public void Dispose()
    {
        _output.Dispose();
        _errors.Dispose();
        GC.SuppressFinalize(this);
    }

    protected LuaOptions Options(LuaJitMode mode) =>
        new() { Jit = mode, TimeProvider = Clock, Input = Stream.Null, Output = _output, Error = _errors };

    /// <summary>A state with <c>fiber</c> as a global, and <c>guard(f)</c>, a value that calls <c>f</c> when it is closed.</summary>
    protected LuaState Open(LuaJitMode mode)
    {
        var lua = new LuaState(Options(mode));
        lua.Run("fiber = require 'fiber' function guard(f) return setmetatable({}, { __close = f }) end");
        return lua;
    }

    /// <summary>The message of the error that a statement raises, as <c>pcall</c> sees it.</summary>
    protected static string ErrorOf(LuaState lua, string statement) =>
        lua.Run<string>($"local ok, message = pcall(function() {statement} end) assert(not ok, 'no error') return message");
}
