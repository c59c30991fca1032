using System.Diagnostics.CodeAnalysis;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Hosting;

/// <summary>A .NET object, or a copy of a struct, as scripts hold it.</summary>
internal abstract class HostObject(Table metatable) : Userdata(metatable)
{
    public abstract object Boxed { get; }

    public bool TryGet<T>([MaybeNullWhen(false)] out T result)
    {
        if (typeof(T).IsValueType && this is HostObject<T> copy)
        {
            result = copy.Value;
            return true;
        }

        (bool isValid, result) = Boxed is T value ? (true, value) : (false, default);
        return isValid;
    }
}

/// <summary><typeparamref name="T"/> is a struct, or else <see cref="object"/>.</summary>
internal sealed class HostObject<T>(Table metatable, T value) : HostObject(metatable)
{
    public T Value = value;

    public override object Boxed => Value!;
}
