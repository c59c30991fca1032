namespace Perilune.Application;

/// <summary>A script that an engine has compiled once, with its libraries.</summary>
internal interface IEngine
{
    /// <summary>Makes a state and runs the script's chunk in it.</summary>
    IState Open();
}

internal interface IState : IDisposable
{
    long Handle(long request);
}
