using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Runtime.CompilerServices;

namespace Perilune.PublicApi.Tests.Bindings;

[LuaType]
internal enum Stance
{
    Idle,
    Alert = 5,
    Hiding = -1,
}

[LuaType]
internal interface INamed
{
    string Name { get; }

    [LuaName("initial")]
    string Initial { get; }
}

/// <summary>A point &amp; a <see cref="Vector"/>.</summary>
[LuaType(IncludeStatics = true)]
internal record struct Vector(double X, double Y)
{
    public const int Dimensions = 2;

    public static Vector Zero => default;

    public static Vector operator +(Vector left, Vector right) => new(left.X + right.X, left.Y + right.Y);

    public static Vector operator -(in Vector vector) => vector * -1;

    public static Vector operator *(Vector vector, double factor) => new(vector.X * factor, vector.Y * factor);

    public static Vector operator *(double factor, Vector vector) => vector * factor;

    public static bool operator <(Vector left, Vector right) => left.X < right.X;

    public static bool operator >(Vector left, Vector right) => right < left;

    /// <summary>Stretches it
    /// in place.</summary>
    public void Scale(double end = 2) => (X, Y) = (X * end, Y * end);

    public override readonly string ToString() => string.Create(CultureInfo.InvariantCulture, $"<{X} {Y}>");
}

internal class Tracked
{
    public int Key { get; set; }
}

[LuaType]
internal class Unit : Tracked, INamed
{
    public string Name { get; init; } = "unit";

    public string Initial => Name[..1];

    [LuaName("hp")]
    public int Health { get; set; } = 10;

    public Stance Stance { get; set; }

    public Unit? Target { get; set; }

    public Vector Position { get; private set; }

    [LuaHidden]
    public virtual string Secret => "hidden";

    public virtual string Greet() => "unit";

    public void Move(in Vector by) => Position += by;
}

[LuaType]
internal sealed class Hero : Unit, IDisposable
{
    private readonly Dictionary<string, int> _items = [];

    public bool IsDisposed { get; private set; }

    public int Count => _items.Count;

    public override string Secret => "still hidden";

    public int this[string item] { get => _items.GetValueOrDefault(item); set => _items[item] = value; }

    public string this[int place] => _items.Keys.ElementAt(place - 1);

    public override string Greet() => "hero";

    public string Greet(INamed other) => $"{Name} greets {other.Name}";

    public bool TryTake(string item, out int count) => _items.Remove(item, out count);

    public async Task<int> HealAsync(int amount, CancellationToken token)
    {
        await Task.Yield();
        token.ThrowIfCancellationRequested();
        return Health += amount;
    }

    public async IAsyncEnumerable<string> Items([EnumeratorCancellation] CancellationToken token = default)
    {
        foreach (string item in _items.Keys)
        {
            await Task.Yield();
            token.ThrowIfCancellationRequested();
            yield return item;
        }
    }

    public void Dispose() => IsDisposed = true;
}

[LuaType]
[LuaName("tools")]
[SuppressMessage("Style", "IDE0060", Justification = "These overloads differ only in their parameters.")]
internal static class Tools
{
    public static string Pick(object? value) => "any";

    public static string Pick(string text) => "string";

    public static string Pick(double number) => "double";

    public static string Pick(long number) => "long";

    public static string Pick(bool truth) => "bool";

    public static string Pick(Unit unit) => "unit";

    public static string Pick(Hero hero) => "hero";

    public static string Pick(LuaTable table) => "table";

    public static string Pick(int first, int second) => "two ints";

    public static string Defaults(string text = "a\"b", double limit = double.PositiveInfinity, Stance stance = Stance.Hiding,
        byte? size = null, bool flag = true) =>
        $"{text} {double.IsInfinity(limit)} {stance} {size} {flag}";

    public static long Sum(string label, params int[] numbers) => numbers.Sum();

    public static LuaValue[] Reverse(LuaValue[] values) => [.. Enumerable.Reverse(values)];

    public static (int, Stance?, string) Split(int number) => (number / 2, number < 0 ? null : Stance.Alert, "rest");

    public static async ValueTask<LuaTable> Later(LuaState state, string text)
    {
        await Task.Yield();
        LuaTable table = state.CreateTable();
        table["text"] = text;
        return table;
    }

    public static Task Forever(CancellationToken token) => Task.Delay(Timeout.Infinite, token);
}
