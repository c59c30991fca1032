using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.InteropServices;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>The fields and methods that generated IL names.</summary>
internal static class Members
{
    // .NET's compiler turns a read of one of these into the frozen string's address.
    public static readonly object BooleanTag = Tags.Boolean;
    public static readonly object IntegerTag = Tags.Integer;
    public static readonly object FloatTag = Tags.Float;

    public static readonly FieldInfo Boolean = Field(typeof(Members), nameof(BooleanTag));
    public static readonly FieldInfo Integer = Field(typeof(Members), nameof(IntegerTag));
    public static readonly FieldInfo Float = Field(typeof(Members), nameof(FloatTag));

    public static readonly FieldInfo Reference = Field(typeof(Value), nameof(Value.Reference));
    public static readonly FieldInfo Bits = Field(typeof(Value), nameof(Value.Bits));
    public static readonly FieldInfo LayoutId = Field(typeof(LuaObject), nameof(LuaObject.LayoutId));
    public static readonly FieldInfo Kind = Field(typeof(LuaObject), nameof(LuaObject.Kind));
    public static readonly FieldInfo Flags = Field(typeof(LuaObject), nameof(LuaObject.Flags));
    public static readonly FieldInfo StringLength = Field(typeof(LuaString), nameof(LuaString.Length));
    public static readonly FieldInfo StringHead = Field(typeof(LuaString), nameof(LuaString.Head));

    public static readonly FieldInfo Shape = Field(typeof(Table), nameof(Table.Shape));
    public static readonly FieldInfo Metatable = Field(typeof(Table), nameof(Table.Metatable));
    public static readonly FieldInfo Overflow = Field(typeof(Table), nameof(Table.Overflow));
    public static readonly FieldInfo InlineCapacity = Field(typeof(Table), nameof(Table.InlineCapacity));
    public static readonly FieldInfo Elements = Field(typeof(Table), nameof(Table.Elements));
    public static readonly FieldInfo WideSize = Field(typeof(Table), nameof(Table.WideSize));
    public static readonly FieldInfo PackedSize = Field(typeof(Table), nameof(Table.PackedSize));
    public static readonly FieldInfo LengthHint = Field(typeof(Table), nameof(Table.LengthHint));
    public static readonly FieldInfo InlineSlots = Field(typeof(InlineTables.With1), nameof(InlineTables.With1.Slots));
    public static readonly MethodInfo EnsureOverflow = Helper(nameof(JitHelpers.EnsureOverflow));
    public static readonly FieldInfo SpecialKeys = Field(typeof(Layout), nameof(Layout.SpecialKeys));

    public static readonly FieldInfo CellValue = Field(typeof(UpValue), nameof(UpValue.Value));
    public static readonly ConstructorInfo NewCell = typeof(UpValue).GetConstructor([])!;
    public static readonly FieldInfo Function = Field(typeof(Closure), nameof(Closure.Function));
    public static readonly FieldInfo InlineCells = Field(typeof(InlineClosures.With1), nameof(InlineClosures.With1.Cells));
    public static readonly FieldInfo Entry = Field(typeof(LinkedFunction), nameof(LinkedFunction.Entry));
    public static readonly FieldInfo Heat = Field(typeof(LinkedFunction), nameof(LinkedFunction.Heat));
    public static readonly FieldInfo LoopHeat = Field(typeof(LinkedFunction), nameof(LinkedFunction.LoopHeat));
    public static readonly FieldInfo SharedFunction = Field(typeof(LinkedFunction), nameof(LinkedFunction.Shared));
    public static readonly FieldInfo Shapes = Field(typeof(JitContext), nameof(JitContext.Shapes));
    public static readonly FieldInfo SeenInMetatables = Field(typeof(ShapeTree), nameof(ShapeTree.SeenInMetatables));
    public static readonly FieldInfo TypedTarget = Field(typeof(TypedEntry), nameof(TypedEntry.Target));
    public static readonly MethodInfo InvokeEntry = typeof(GeneralEntry).GetMethod(nameof(GeneralEntry.Invoke))!;

    public static readonly FieldInfo Stack = Field(typeof(JitContext), nameof(JitContext.Stack));
    public static readonly FieldInfo StackSize = Field(typeof(JitContext), nameof(JitContext.StackSize));
    public static readonly FieldInfo Spills = Field(typeof(JitContext), nameof(JitContext.Spills));
    public static readonly FieldInfo Result = Field(typeof(JitContext), nameof(JitContext.Result));
    public static readonly FieldInfo ResultCount = Field(typeof(JitContext), nameof(JitContext.ResultCount));
    public static readonly FieldInfo NativeLimit = Field(typeof(JitContext), nameof(JitContext.NativeLimit));
    public static readonly FieldInfo Interrupted = Field(typeof(JitContext), nameof(JitContext.Interrupted));
    public static readonly FieldInfo Invalidated = Field(typeof(JitContext), nameof(JitContext.Invalidated));
    public static readonly FieldInfo HasLeft = Field(typeof(JitContext), nameof(JitContext.HasLeftCompiledCode));
    public static readonly FieldInfo HasRecordedAhead = Field(typeof(JitContext), nameof(JitContext.HasRecordedAhead));

    public static readonly MethodInfo ValuesData = new DataOf<Value>(MemoryMarshal.GetArrayDataReference).Method;
    public static readonly MethodInfo WordsData = new DataOf<ulong>(MemoryMarshal.GetArrayDataReference).Method;
    public static readonly FieldInfo FirstElement = Field(typeof(ArrayLayout), nameof(ArrayLayout.First));
    public static readonly MethodInfo BitsToFloat = Method(typeof(BitConverter), nameof(BitConverter.Int64BitsToDouble));
    public static readonly MethodInfo FloatToBits = Method(typeof(BitConverter), nameof(BitConverter.DoubleToInt64Bits));
    public static readonly MethodInfo PackFloat = Method(typeof(ValueWord), nameof(ValueWord.PackFloat));

    public static readonly MethodInfo IntegerModulo = new Func<long, long, long>(Numbers.Modulo).Method;
    public static readonly MethodInfo FloatModulo = new Func<double, double, double>(Numbers.Modulo).Method;
    public static readonly MethodInfo FloorDivide = Method(typeof(Numbers), nameof(Numbers.FloorDivide));
    public static readonly MethodInfo Power = Method(typeof(Numbers), nameof(Numbers.Power));
    public static readonly MethodInfo ShiftLeft = Method(typeof(Numbers), nameof(Numbers.ShiftLeft));
    public static readonly MethodInfo ShiftRight = Method(typeof(Numbers), nameof(Numbers.ShiftRight));
    public static readonly MethodInfo Less = Method(typeof(Numbers), nameof(Numbers.Less));
    public static readonly MethodInfo LessEqual = Method(typeof(Numbers), nameof(Numbers.LessEqual));

    private delegate ref T DataOf<T>(T[] array);

    public static MethodInfo Helper(string name) => Method(typeof(JitHelpers), name);

    public static MethodInfo SharedHelper(string name) => Method(typeof(SharedHelpers), name);

    public static FieldInfo TagOf(Kinds kind) => kind == Kinds.Integer ? Integer : kind == Kinds.Float ? Float : Boolean;

    private static FieldInfo Field([DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicFields)] Type owner, string name) =>
        owner.GetField(name)!;

    private static MethodInfo Method([DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicMethods)] Type owner, string name) =>
        owner.GetMethod(name)!;

#pragma warning disable CS0649 // No instance is ever made.
    /// <summary>
    /// An array as .NET lays it out. A field costs its compiler less than an intrinsic call, but it then takes the access for one to
    /// another object. So this is only for arrays that a method just reads, or just writes: its constants and its spills.
    /// </summary>
    [StructLayout(LayoutKind.Sequential)]
    internal sealed class ArrayLayout
    {
        public nint Length;
        public nint First;
    }
#pragma warning restore CS0649
}
