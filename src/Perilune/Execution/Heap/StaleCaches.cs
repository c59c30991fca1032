using Perilune.Jit;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>Makes live functions forget the dead objects that their caches, feedback and compiled code name.</summary>
/// <remarks>No heap pass counts those objects, but .NET keeps them, so a script could hide any amount of memory there.</remarks>
/// <param name="marker">One that has reached all that is alive.</param>
internal sealed class StaleCaches(Marker marker)
{
    /// <summary>Tidies a function and those nested in it. The compiler limits how deep they go.</summary>
    public void Release(LinkedFunction function)
    {
        for (int pc = 0; pc < function.Sites?.Length; pc++)
        {
            ref Site site = ref function.Sites[pc];
            if (Site.CacheOf(site.Op) == SiteCache.Callee && IsDead(site.LastCallee))
            {
                site.LastCallee = null;
            }
            else if (Site.CacheOf(site.Op) == SiteCache.Access)
            {
                site.Access.Cache?.Clear();
                site.Access = IsDead(site.Access) ? FieldAccess.Unresolved(site.Access.Key) : site.Access;
            }

            if (function.FindProfile(pc) is { } profile)
            {
                Release(profile);
            }
        }

        foreach (LinkedFunction? child in function.Children)
        {
            if (child is not null)
            {
                Release(child);
            }
        }

        if (function.KnownCode is { } code)
        {
            Release(code.Entry);
            Array.ForEach(code.Continuations ?? [], continuation => Release(continuation?.Code));
        }
    }

    private void Release(SiteProfile profile)
    {
        profile.Cases.RemoveAll(IsDead);
        if (IsDead(profile.MetatableShape) || IsDead(profile.Metamethod))
        {
            (profile.MetatableShape, profile.Metamethod, profile.MetamethodVaries) = (null, null, true);
        }
    }

    private void Release(CompiledCode? code)
    {
        if (code is not null && Array.Exists(code.Referents, IsDead))
        {
            code.Break();
        }
    }

    /// <summary>
    /// A string is also unreached when only the code spells it, or has computed it. Only a large one is worth recompiling for.
    /// </summary>
    private bool IsDead(object? referent) => referent switch
    {
        LuaString text => text.Length >= Quota.LargeSize && (text.Flags & ObjectFlags.Literal) == 0 && !marker.IsReached(text),
        LuaObject target => !marker.IsReached(target),
        Shape shape => IsDead(shape.Owner) || IsDead(shape.Delegation),
        Delegation delegation => IsDead(delegation.Prototype),
        FieldAccess access => IsDead(access.Shape) || IsDead(access.Holder),
        LinkedFunction function => function.Parent is null ? !marker.IsReached(function) : IsDead(function.Parent),
        _ => false,
    };
}
