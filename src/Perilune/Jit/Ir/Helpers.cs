using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>Every <see cref="Helper"/> that the builder uses.</summary>
internal static class Helpers
{
    private const Effects ArrayPart = Effects.Arrays | Effects.Elements;
    private const Effects InMetatable = Effects.Metatables | Effects.Fields | Effects.Elements;

    // The general operations. They may call Lua, and so change anything.
    public static readonly Helper Get = new(typeof(JitHelpers), nameof(JitHelpers.Get), Kinds.Any) { Writes = Effects.All };
    public static readonly Helper Set = new(typeof(Indexing), nameof(Indexing.Set)) { Writes = Effects.All };
    public static readonly Helper Length = new(typeof(Indexing), nameof(Indexing.Length), Kinds.Any) { Writes = Effects.All };
    public static readonly Helper Apply = new(typeof(Arithmetic), nameof(Arithmetic.Apply), Kinds.Any) { Writes = Effects.All };
    public static readonly Helper Equal = new(typeof(Comparison), nameof(Comparison.Equal), Kinds.Boolean) { Writes = Effects.All };
    public static readonly Helper Less = new(typeof(Comparison), nameof(Comparison.Less), Kinds.Boolean) { Writes = Effects.All };
    public static readonly Helper LessEqual = new(typeof(Comparison), nameof(Comparison.LessEqual), Kinds.Boolean) { Writes = Effects.All };
    public static readonly Helper Join = new(typeof(Concatenation), nameof(Concatenation.Join)) { Writes = Effects.All };
    public static readonly Helper CloseFrom = new(typeof(Closing), nameof(Closing.CloseFrom)) { Writes = Effects.All };
    public static readonly Helper MarkClosable = new(typeof(Closing), nameof(Closing.Mark)) { Writes = Effects.Other };
    public static readonly Helper PrepareIteration = new(typeof(Iteration), nameof(Iteration.Prepare)) { Writes = Effects.Other };
    public static readonly Helper StepIteration = new(typeof(Iteration), nameof(Iteration.Step)) { Writes = Effects.All };
    public static readonly Helper PrepareLoop = new(typeof(Loops), nameof(Loops.Prepare), Kinds.Boolean) { UsesStack = true };
    public static readonly Helper CloseAboveResults = Writing(nameof(JitHelpers.CloseAboveResults), Effects.All);
    public static readonly Helper GetField = Writing(nameof(JitHelpers.GetField), Effects.All, Kinds.Any);
    public static readonly Helper SetField = Writing(nameof(JitHelpers.SetField), Effects.All);

    // Tables and cells, raw.
    public static readonly Helper LookUp = Reading(nameof(JitHelpers.LookUp), Effects.All & ~Effects.Cells, Kinds.Any);
    public static readonly Helper GetAny = Reading(nameof(JitHelpers.GetAny), Effects.Fields | ArrayPart, Kinds.Any);
    public static readonly Helper GetString = Reading(nameof(JitHelpers.GetString), Effects.Fields | Effects.Elements, Kinds.Any);
    public static readonly Helper GetHashed = Reading(nameof(JitHelpers.GetHashed), Effects.Elements, Kinds.Any);
    public static readonly Helper GetInteger = Reading(nameof(JitHelpers.GetInteger), ArrayPart, Kinds.Any);
    public static readonly Helper TableLength = Reading(nameof(JitHelpers.TableLength), ArrayPart, Kinds.Integer);
    public static readonly Helper VisibleMetatable =
        new(typeof(JitHelpers), nameof(JitHelpers.VisibleMetatable), Kinds.Any) { Reads = InMetatable, Writes = Effects.Metatables };
    public static readonly Helper HasPairs = Reading(nameof(JitHelpers.HasPairs), InMetatable, Kinds.Boolean);
    public static readonly Helper IsProtected = Reading(nameof(JitHelpers.IsProtected), InMetatable, Kinds.Boolean);
    public static readonly Helper SetInteger = Writing(nameof(JitHelpers.SetInteger), ArrayPart);
    public static readonly Helper SetHashed = Writing(nameof(JitHelpers.SetHashed), ArrayPart);
    public static readonly Helper SetAny = Writing(nameof(JitHelpers.SetAny), ArrayPart | Effects.Fields | Effects.Shapes | Effects.Other);
    public static readonly Helper SetList = Writing(nameof(JitHelpers.SetList), ArrayPart);
    public static readonly Helper SetMetatable = Writing(nameof(JitHelpers.SetMetatable), Effects.Shapes | Effects.Metatables);
    public static readonly Helper SetCell = Writing(nameof(JitHelpers.SetCell), Effects.Cells);
    public static readonly Helper Instantiate = Writing(nameof(JitHelpers.Instantiate), Effects.Other, Kinds.Closure);
    public static readonly Helper CreateTable = Plain(nameof(JitHelpers.CreateTable), Kinds.Table);
    public static readonly Helper Advance = new(typeof(Table), nameof(Table.Advance), Kinds.Integer);
    public static readonly Helper EndsAt = Plain(nameof(JitHelpers.EndsAt), Kinds.Boolean);
    public static readonly Helper CursorAfter = new(typeof(Table), nameof(Table.CursorAfter), Kinds.Integer);
    public static readonly Helper KeyAt = Plain(nameof(JitHelpers.KeyAt), Kinds.NotNil);
    public static readonly Helper ValueAt = Plain(nameof(JitHelpers.ValueAt), Kinds.NotNil);
    public static readonly Helper Append = Writing(nameof(JitHelpers.Append), ArrayPart);
    public static readonly Helper Pop = Writing(nameof(JitHelpers.Pop), ArrayPart, Kinds.Any);

    // For shared code.
    public static readonly Helper Find = ByKey(nameof(SharedHelpers.Find));
    public static readonly Helper FindInherited = ByKey(nameof(SharedHelpers.FindInherited));
    public static readonly Helper FindStringMethod = ByKey(nameof(SharedHelpers.FindStringMethod));
    public static readonly Helper FindInAny = ByKey(nameof(SharedHelpers.FindInAny));
    public static readonly Helper FindMetamethod = ByKey(nameof(SharedHelpers.FindMetamethod));
    public static readonly Helper SetNamed = new(typeof(SharedHelpers), nameof(SharedHelpers.SetNamed)) { Writes = Effects.All };
    public static readonly Helper CreateFromTemplate = new(typeof(SharedHelpers), nameof(SharedHelpers.CreateFromTemplate), Kinds.Table);
    public static readonly Helper ClaimChild = new(typeof(SharedHelpers), nameof(SharedHelpers.ClaimChild), Kinds.Internal | Kinds.Nil);
    public static readonly Helper PrepareMetatable =
        new(typeof(SharedHelpers), nameof(SharedHelpers.PrepareMetatable), Kinds.Boolean) { Writes = Effects.Shapes };

    // Windows.
    public static readonly Helper Vararg = Plain(nameof(JitHelpers.Vararg), Kinds.Any);
    public static readonly Helper CopyVarargs = OnStack(nameof(JitHelpers.CopyVarargs));
    public static readonly Helper CountOpenList = OnStack(nameof(JitHelpers.CountOpenList));
    public static readonly Helper ResolveCallee = Writing(nameof(JitHelpers.ResolveCallee), Effects.Other);
    public static readonly Helper MoveSlots = OnStack(nameof(JitHelpers.MoveSlots));
    public static readonly Helper Disturb = OnStack(nameof(JitHelpers.Disturb), Kinds.Boolean);

    // Strings and numbers.
    public static readonly Helper JoinTwo = Plain(nameof(JitHelpers.JoinTwo), Kinds.String);
    public static readonly Helper JoinThree = Plain(nameof(JitHelpers.JoinThree), Kinds.String);
    public static readonly Helper JoinSlots = Plain(nameof(JitHelpers.JoinSlots), Kinds.String);
    public static readonly Helper StringLength = Pure(nameof(JitHelpers.StringLength), Kinds.Integer);
    public static readonly Helper ByteAt = Pure(nameof(JitHelpers.ByteAt), Kinds.Integer);
    public static readonly Helper Character = Pure(nameof(JitHelpers.Character), Kinds.String);
    public static readonly Helper CompareStrings = Pure(nameof(JitHelpers.CompareStrings), Kinds.Integer);
    public static readonly Helper TypeName = Pure(nameof(JitHelpers.TypeName), Kinds.String);
    public static readonly Helper IsInteger = Pure(nameof(JitHelpers.IsInteger), Kinds.Boolean);
    public static readonly Helper Truncate = Pure(nameof(JitHelpers.Truncate), Kinds.Integer);
    public static readonly Helper Substring = new(typeof(Substrings), nameof(Substrings.Sub), Kinds.String) { IsPure = true };
    public static readonly Helper LastIndex = new(typeof(Loops), nameof(Loops.Last), Kinds.Integer) { IsPure = true };
    public static readonly Helper LoopRuns = new(typeof(Loops), nameof(Loops.Runs), Kinds.Boolean) { IsPure = true };
    public static readonly Helper LoopContinues = new(typeof(Loops), nameof(Loops.Continues), Kinds.Boolean) { IsPure = true };
    public static readonly Helper IntegerMagnitude = Pure(nameof(JitHelpers.IntegerMagnitude), Kinds.Integer);
    public static readonly Helper Floor = OnFloat("Floor", Math.Floor);
    public static readonly Helper Ceiling = OnFloat("Ceiling", Math.Ceiling);
    public static readonly Helper Magnitude = OnFloat("Magnitude", Math.Abs);
    public static readonly Helper SquareRoot = OnFloat("SquareRoot", Math.Sqrt);
    public static readonly Helper Sine = OnFloat("Sine", Math.Sin);
    public static readonly Helper Cosine = OnFloat("Cosine", Math.Cos);
    public static readonly Helper Tangent = OnFloat("Tangent", Math.Tan);
    public static readonly Helper Exponential = OnFloat("Exponential", Math.Exp);
    public static readonly Helper Logarithm = OnFloat("Logarithm", Math.Log);

    private static Helper ByKey(string name) =>
        new(typeof(SharedHelpers), name, Kinds.Any) { Reads = Effects.Fields | Effects.Metatables | Effects.Other, IsByKey = true };

    private static Helper Plain(string name, Kinds result) => new(typeof(JitHelpers), name, result);

    private static Helper Pure(string name, Kinds result) => new(typeof(JitHelpers), name, result) { IsPure = true };

    private static Helper Reading(string name, Effects reads, Kinds result) => new(typeof(JitHelpers), name, result) { Reads = reads };

    private static Helper Writing(string name, Effects writes, Kinds result = Kinds.None) =>
        new(typeof(JitHelpers), name, result) { Writes = writes };

    private static Helper OnStack(string name, Kinds result = Kinds.None) => new(typeof(JitHelpers), name, result) { UsesStack = true };

    private static Helper OnFloat(string name, Func<double, double> function) => new(name, function, Kinds.Float) { IsPure = true };
}
