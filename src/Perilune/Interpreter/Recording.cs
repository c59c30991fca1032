using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Interpreter;

/// <summary>The recording that is too long to do inside the interpreter's loop. <see cref="Site"/> says where each part is kept.</summary>
internal static class Recording
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int PcOf(LinkedFunction function, ref Site site) =>
        (int)((nuint)Unsafe.ByteOffset(ref MemoryMarshal.GetArrayDataReference(function.Sites), ref site) / (nuint)Unsafe.SizeOf<Site>());

    /// <summary>Notes a call's callee, unless it is the one that was noted last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void NoteCallee(LinkedFunction function, ref Site site, object? callee)
    {
        site.Calls++;
        if (callee is null
            || site.LastCallee != (Tags.HeaderOf(callee).Kind == Kinds.Closure ? Unsafe.As<Closure>(callee).Function : callee))
        {
            NoteOtherCallee(function, ref site, callee);
        }
    }

    /// <summary>Notes the results of a call, which are already padded to <paramref name="wanted"/>, unless that is -1 for all.</summary>
    public static void NoteResults(LinkedFunction function, ref Site site, ref Value first, int count, int wanted)
    {
        int present = wanted < 0 ? count : wanted;
        site.Seen |= Site.Pair(present > 0 ? first.Kind : Kinds.Nil, present > 1 ? Unsafe.Add(ref first, 1).Kind : Kinds.None);
        if (wanted < 0)
        {
            function.Feedback!.ProfileAt(PcOf(function, ref site)).Counts |= Feedback.CountBit(count);
        }
    }

    /// <summary>Notes which operand, if either, has a metamethod for an operator.</summary>
    public static void NoteMetamethod(GlobalState state, SiteProfile profile, LuaString name, Value left, Value right)
    {
        int operand = state.Metamethod(left, name).IsNil ? 1 : 0;
        Value owner = operand == 0 ? left : right;
        if (owner.IsTable && owner.Table.Metatable is { } metatable)
        {
            profile.NoteMetamethod(metatable, operand, metatable.Get(name));
        }
        else
        {
            profile.MetamethodVaries = true;
        }
    }

    /// <summary>Notes the metamethod, or the lack of it, of a table that has a metatable.</summary>
    public static void NoteHandler(LinkedFunction function, int pc, Value source, LuaString name)
    {
        SiteProfile profile = function.Feedback!.ProfileAt(pc);
        if (source.IsTable && source.Table.Metatable is { } metatable)
        {
            profile.NoteMetamethod(metatable, 0, metatable.Get(name));
        }
    }

    /// <summary>The way that a key goes in a table.</summary>
    public static Paths PathOf(Table table, Value key) =>
        key.IsString ? Paths.StringKey
        : !key.IsInteger ? Paths.OtherKey
        : (ulong)(key.Integer - 1) < (uint)table.WideSize ? Paths.Wide
        : (ulong)(key.Integer - 1) < (uint)table.PackedSize ? Paths.Packed
        : Paths.Outside;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void NoteOtherCallee(LinkedFunction function, ref Site site, object? callee)
    {
        SiteProfile profile = function.Feedback!.ProfileAt(PcOf(function, ref site));
        if (callee is Closure closure)
        {
            site.LastCallee = closure.Function;
            profile.Note(closure.Function);
        }
        else if (callee is Extern shared && (shared.Upvalue is null || shared.Typed is not null))
        {
            site.LastCallee = shared;
            profile.Note(shared);
        }
        else if (callee is Table { Metatable: { } metatable })
        {
            profile.IsMegamorphic = true;
            profile.NoteMetamethod(metatable, 0, metatable.Get(MetaNames.Call));
        }
        else
        {
            profile.IsMegamorphic = profile.MetamethodVaries = true;
        }
    }
}
