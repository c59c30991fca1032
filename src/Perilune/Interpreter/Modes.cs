namespace Perilune.Interpreter;

/// <summary>A variant of the interpreter's loop. .NET compiles the loop once for each, with these as constants.</summary>
internal interface IMode
{
    /// <summary>Whether it records feedback and counts back edges.</summary>
    static abstract bool Profiles { get; }

    /// <summary>Whether it leaves before each instruction that the hook must hear of, and makes no call or return itself.</summary>
    static abstract bool Steps { get; }
}

/// <summary>For a state that never compiles.</summary>
internal readonly struct Plain : IMode
{
    public static bool Profiles => false;

    public static bool Steps => false;
}

internal readonly struct Profiling : IMode
{
    public static bool Profiles => true;

    public static bool Steps => false;
}

/// <summary>For a fiber with a hook, which the dispatcher calls between instructions.</summary>
internal readonly struct Stepping : IMode
{
    public static bool Profiles => false;

    public static bool Steps => true;
}
