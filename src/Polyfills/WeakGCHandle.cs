using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace System.Runtime.InteropServices;

/// <summary>The typed weak handle of .NET 10. The cast is safe because only a <typeparamref name="T"/> is ever stored.</summary>
internal struct WeakGCHandle<T>(T target, bool trackResurrection = false) : IDisposable
    where T : class
{
    private GCHandle _handle = GCHandle.Alloc(target, trackResurrection ? GCHandleType.WeakTrackResurrection : GCHandleType.Weak);

    public readonly bool IsAllocated => _handle.IsAllocated;

    public readonly bool TryGetTarget([NotNullWhen(true)] out T? result)
    {
        result = Unsafe.As<T>(_handle.Target);
        return result is not null;
    }

    public readonly void SetTarget(T value)
    {
        GCHandle handle = _handle;
        handle.Target = value;
    }

    public void Dispose()
    {
        if (_handle.IsAllocated)
        {
            _handle.Free();
        }
    }
}
