using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>A method of the runtime that compiled code calls, and what the passes may assume about it.</summary>
/// <remarks>The emitter supplies a first parameter that is the context, and converts each input to the type of its parameter.</remarks>
internal sealed class Helper([DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicMethods)] Type owner, string name,
    Kinds result = Kinds.None)
{
    [DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicMethods)]
    private readonly Type _owner = owner;
    private MethodInfo? _method;

    /// <summary>For a method that has overloads.</summary>
    public Helper(string name, Delegate function, Kinds result)
        : this(typeof(Helper), name, result) => _method = function.Method;

    public string Name { get; } = name;

    public Kinds Result { get; } = result;

    /// <summary>Its value depends on its inputs alone.</summary>
    public bool IsPure { get; init; }

    /// <summary>If not None, its value depends on its inputs and on these parts of the heap alone.</summary>
    public Effects Reads { get; init; }

    public Effects Writes { get; init; }

    /// <summary>Of the fields of tables, it reads only those under the constant key that is its last input.</summary>
    public bool IsByKey { get; init; }

    /// <summary>It writes slots, or may move the stack.</summary>
    public bool UsesStack { get; init; }

    public MethodInfo Method =>
        _method ??= _owner.GetMethod(Name, BindingFlags.Public | BindingFlags.Static | BindingFlags.Instance | BindingFlags.DeclaredOnly)!;
}
