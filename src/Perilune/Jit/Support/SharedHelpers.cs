using System.Runtime.CompilerServices;
using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Jit;

/// <summary>How shared code finds, as it runs, what private code holds as constants: shapes, methods, globals and functions.</summary>
/// <remarks>None of it needs any preparation in a new state.</remarks>
internal static class SharedHelpers
{
    private const MethodImplOptions OutOfLine = JitHelpers.OutOfLine;

    /// <summary>
    /// Reads a field if that needs no metamethod; otherwise gives <see cref="JitHelpers.Undecided"/>. So do the three below.
    /// </summary>
    [MethodImpl(OutOfLine)]
    public static Value Find(JitContext context, Table table, LuaString key) => FindCached(context, table, key);

    /// <summary>For a table that lacks the key, and that compiled code may not have made yet.</summary>
    [MethodImpl(OutOfLine)]
    public static Value FindInherited(JitContext context, Table? metatable, LuaString key) =>
        Indexing.IndexHandler(metatable) is var handler && handler.IsTable ? FindCached(context, handler.Table, key)
        : handler.IsNil ? default(Value)
        : JitHelpers.Undecided;

    [MethodImpl(OutOfLine)]
    public static Value FindStringMethod(JitContext context, LuaString key) =>
        Indexing.IndexHandler(context.State.StringMetatable) is { IsTable: true } methods
        && FindCached(context, methods.Table, key) is { IsNil: false } method
            ? method
            : JitHelpers.Undecided;

    [MethodImpl(OutOfLine)]
    public static Value FindInAny(JitContext context, Value target, LuaString key) =>
        target.IsTable ? Find(context, target.Table, key)
        : FindInherited(context, context.State.MetatableOf(target), key) is { IsNil: false } method ? method
        : JitHelpers.Undecided;

    [MethodImpl(OutOfLine)]
    public static Value FindMetamethod(Table? metatable, LuaString name) => metatable is null ? default : metatable.GetString(name);

    [MethodImpl(OutOfLine)]
    public static JitResult SetNamed(JitContext context, Value target, Value key, Value value, int window) =>
        Indexing.Set(context, target, key, value, window, isComputed: false);

    [MethodImpl(OutOfLine)]
    public static Table CreateFromTemplate(JitContext context, TableTemplate template, int first, int count) =>
        TableSite.Create(context.Shapes, template, context.Stack.AsSpan(first, count));

    /// <summary>Gives a new table its state's shape for a bare layout.</summary>
    [MethodImpl(OutOfLine)]
    public static void GiveShape(Table table, JitContext context, SharedLayout layout)
    {
        table.LayoutId = layout.Id;
        table.Shape = context.Shapes.ShapeOf(layout);
    }

    /// <summary>The same with a metatable, which <see cref="PrepareMetatable"/> has seen.</summary>
    [MethodImpl(OutOfLine)]
    public static void GiveMetatable(Table table, JitContext context, SharedLayout layout, Table metatable)
    {
        Shape shape = context.Shapes.ShapeOf(layout, metatable);
        table.LayoutId = shape.Id;
        table.Shape = shape;
        table.Metatable = metatable;
    }

    /// <summary>Moves a table on to the layout with one more key.</summary>
    [MethodImpl(OutOfLine)]
    public static void Extend(Table table, SharedLayout layout)
    {
        Shape shape = table.Shape.With(layout);
        table.LayoutId = shape.Id;
        table.Shape = shape;
    }

    /// <summary>
    /// Does all that setting a metatable does to other tables and to the state, so that the rest can be put off. It may be repeated.
    /// False if the heap pass has to hear of the table, or if code has become invalid.
    /// </summary>
    [MethodImpl(OutOfLine)]
    public static bool PrepareMetatable(JitContext context, Table metatable)
    {
        context.Shapes.DelegationThrough(metatable);
        return (metatable.Shape.SpecialKeys & (SpecialKeys.Finalizer | SpecialKeys.Mode)) == 0 && !context.Invalidated;
    }

    /// <summary>The nested function to make a closure of, with that closure counted; null if the interpreter has to make it.</summary>
    [MethodImpl(OutOfLine)]
    public static LinkedFunction? ClaimChild(LinkedFunction parent, int index) =>
        parent.ChildAt(index) is var child && child.TryCountClosure() ? child : null;

    /// <summary>
    /// Where a typed call goes: to the code that this state has for the callee if that takes it, and otherwise over the bridge.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static object TypedTarget(Closure callee, TypedEntry entry, object bridge) =>
        callee.Function.Running is { } code && code.Typed == entry ? code.TypedBody! : bridge;

    [MethodImpl(AggressiveInlining)]
    private static Value FindCached(JitContext context, Table table, LuaString key) =>
        context.Shapes.Lookups.FindQuickly(table, key) is { IsNil: false } value ? value : Search(context, table, key);

    [MethodImpl(OutOfLine)]
    private static Value Search(JitContext context, Table table, LuaString key) =>
        (!table.Shape.Spills && context.Shapes.Lookups.TryFind(table, key, out Value value)) || !(value = table.GetString(key)).IsNil
        || Fields.TryInherit(table.Metatable, key, out value)
            ? value
            : JitHelpers.Undecided;
}
