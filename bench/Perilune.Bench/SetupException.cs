namespace Perilune.Bench;

/// <summary>Something the runner needs is missing or did not build. The message tells the user what.</summary>
internal sealed class SetupException(string message) : Exception(message);
