namespace Perilune.Generator.Generation;

/// <summary>What a variable is meant to hold. The grammar files say what each kind guarantees.</summary>
internal enum Kind
{
    /// <summary>A unique name that only its own template uses.</summary>
    Name,
    Counter,

    /// <summary>A number that is never assigned.</summary>
    Value,
    Number,

    /// <summary>The number in which a function gathers its results, so that they reach the trace.</summary>
    Total,
    Flag,
    Text,
    List,
    Map,
    Record,
    Object,
    Function,
    Closure,
    Hook,
}

/// <summary>
/// A variable of the function numbered <paramref name="Owner"/>. Lua leaves open whether <c>x + f()</c> reads a local before or
/// after <c>f</c> assigns it, so other functions assign only a variable that <paramref name="IsShared"/>.
/// </summary>
internal sealed record Variable(string Name, Kind Kind, int Owner, bool IsLocal, bool IsShared)
{
    /// <summary>For a function, about how many statements one call runs.</summary>
    public int Cost { get; init; }

    public bool Fits(Kind wanted) => Kind == wanted || (wanted, Kind) is
        (Kind.Number, Kind.Counter or Kind.Value or Kind.Total) or (Kind.Record, Kind.Object) or (Kind.Function, Kind.Closure);
}
