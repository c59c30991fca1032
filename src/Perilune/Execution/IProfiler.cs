using Perilune.Jit;
using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>What a machine tells whoever measures it.</summary>
internal interface IProfiler
{
    /// <summary>An interrupt is being served, with every frame recorded.</summary>
    void ServeInterrupt();

    /// <summary>Compiled code has left through an exit.</summary>
    void OnExit(DeoptInfo exit, JitResult result);
}
