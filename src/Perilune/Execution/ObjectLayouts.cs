using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Perilune.Jit;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>One fact about where .NET puts fields, which the engine relies on and .NET does not promise.</summary>
internal readonly record struct LayoutFact(string Subject, bool Holds);

/// <summary>Checks, once in a process, that objects are laid out as the engine's unchecked accesses assume.</summary>
/// <remarks>
/// <para>
/// This also keeps the fields in a trimmed application: a trimmer removes any field of a class that no reachable IL names.
/// So each field that is otherwise reached only by address must be named here.
/// </para>
/// <para>
/// No object is made. A byte array is cast to each class in turn, and only the addresses of fields are taken. That is safe because
/// they lie inside the array. All of this is precompiled, so it must not use the framework's generics over our structs.
/// </para>
/// </remarks>
internal static class ObjectLayouts
{
    private static bool _areChecked;

    /// <summary>Called before a chunk is compiled or a state is made. Threads that race here each check.</summary>
    /// <exception cref="PlatformNotSupportedException">A layout differs.</exception>
    public static void Demand()
    {
        if (!_areChecked)
        {
            Verify(Measure());
            _areChecked = true;
        }
    }

    public static void Verify(LayoutFact[] facts)
    {
        foreach (LayoutFact fact in facts)
        {
            if (!fact.Holds)
            {
                throw new PlatformNotSupportedException(
                    $"Perilune cannot run here, because {fact.Subject} is not laid out in memory as it expects. "
                    + "Either this runtime is not supported, or a tool that rewrites assemblies has changed Perilune's fields.");
            }
        }
    }

    public static LayoutFact[] Measure()
    {
        object probe = new byte[512];
        ref Value slots = ref Unsafe.As<InlineTables.With1>(probe).Slots;
        ref UpValue cells = ref Unsafe.As<InlineClosures.With1>(probe).Cells;
        ref StringHead head = ref Unsafe.As<LuaString>(probe).Head;
        return
        [
            new("Tags.Boolean", ReadsAsHeader(Tags.Boolean, Kinds.Boolean)),
            new("Tags.Integer", ReadsAsHeader(Tags.Integer, Kinds.Integer)),
            new("Tags.Float", ReadsAsHeader(Tags.Float, Kinds.Float)),

            new("StringHead", Unsafe.SizeOf<StringHead>() == LuaString.HeadLength),
            new("LuaString.With32", Follows(ref head, 1, ref Unsafe.As<LuaString.With32>(probe).Second)),
            new("LuaString.With48", Follows(ref head, 1, ref Unsafe.As<LuaString.With48>(probe).Second)
                && Follows(ref head, 2, ref Unsafe.As<LuaString.With48>(probe).Third)),
            new("LuaString.With64", Follows(ref head, 1, ref Unsafe.As<LuaString.With64>(probe).Second)
                && Follows(ref head, 2, ref Unsafe.As<LuaString.With64>(probe).Third)
                && Follows(ref head, 3, ref Unsafe.As<LuaString.With64>(probe).Fourth)),

            new("InlineTables.With2", Overlays(ref slots, 2, ref Unsafe.As<InlineTables.With2>(probe).Slots)),
            new("InlineTables.With3", Overlays(ref slots, 3, ref Unsafe.As<InlineTables.With3>(probe).Slots)),
            new("InlineTables.With4", Overlays(ref slots, 4, ref Unsafe.As<InlineTables.With4>(probe).Slots)),
            new("InlineTables.With6", Overlays(ref slots, 6, ref Unsafe.As<InlineTables.With6>(probe).Slots)),
            new("InlineTables.With8", Overlays(ref slots, 8, ref Unsafe.As<InlineTables.With8>(probe).Slots)),
            new("InlineTables.With12", Overlays(ref slots, 12, ref Unsafe.As<InlineTables.With12>(probe).Slots)),
            new("InlineTables.With16", Overlays(ref slots, 16, ref Unsafe.As<InlineTables.With16>(probe).Slots)),
            new("InlineTables.With24", Overlays(ref slots, 24, ref Unsafe.As<InlineTables.With24>(probe).Slots)),

            new("InlineClosures.With2", Overlays(ref cells, 2, ref Unsafe.As<InlineClosures.With2>(probe).Cells)),
            new("InlineClosures.With3", Overlays(ref cells, 3, ref Unsafe.As<InlineClosures.With3>(probe).Cells)),
            new("InlineClosures.With4", Overlays(ref cells, 4, ref Unsafe.As<InlineClosures.With4>(probe).Cells)),
            new("InlineClosures.With6", Overlays(ref cells, 6, ref Unsafe.As<InlineClosures.With6>(probe).Cells)),
            new("InlineClosures.With8", Overlays(ref cells, 8, ref Unsafe.As<InlineClosures.With8>(probe).Cells)),
            new("InlineClosures.With16", Overlays(ref cells, 16, ref Unsafe.As<InlineClosures.With16>(probe).Cells)),
            new("InlineClosures.With64", Overlays(ref cells, 64, ref Unsafe.As<InlineClosures.With64>(probe).Cells)),
            new("InlineClosures.With255", Overlays(ref cells, 255, ref Unsafe.As<InlineClosures.With255>(probe).Cells)),

            // Only generated code reads an array as an object.
            new("an array", !RuntimeFeature.IsDynamicCodeCompiled || (ReadsAsObject(new object[1]) && ReadsAsObject(new Value[1]))),
        ];
    }

    /// <summary>Whether a field starts at an element, and is as large as so many of them.</summary>
    public static bool Overlays<TElement, TField>(ref TElement first, int count, ref TField field) =>
        Follows(ref first, 0, ref field) && Unsafe.SizeOf<TField>() == count * Unsafe.SizeOf<TElement>();

    /// <summary>Whether a field starts so many elements after the first.</summary>
    public static bool Follows<TElement, TField>(ref TElement first, int index, ref TField field) =>
        Unsafe.ByteOffset(ref first, ref Unsafe.As<TField, TElement>(ref field)) == index * Unsafe.SizeOf<TElement>();

    public static bool ReadsAsHeader(string tag, Kinds kind) =>
        Tags.HeaderOf(tag).LayoutId == tag.Length && Tags.HeaderOf(tag).Kind == kind;

    private static bool ReadsAsObject(Array array) =>
        Follows(ref MemoryMarshal.GetArrayDataReference(array), 0, ref Unsafe.As<Members.ArrayLayout>(array).First);
}
