using Perilune.Jit;

namespace Perilune.Tests.Jit;

/// <summary>What an exit has to store.</summary>
public class ExitTrimmingTests
{
    [Fact]
    public void An_argument_that_is_still_in_its_slot_is_not_stored_again() => Ir.Expect(
        Passes.None,
        """
        function f(a, b) local c = a + 1 return c // b end
        f(1, 2)
        """,
        """
        b0:
          v0: Closure = Closure
          v1: Integer = LoadSlot #0  ; exit at pc 0 [v0]
          v2: Integer = LoadSlot #1  ; exit at pc 0 [v0]
          v3: Integer = Add v1, 1
          Guard not Equal v2, 0  ; exit at pc 1 [v0, nil, nil, v3]
          v4: Integer = FloorDivide v3, v2
          StoreResult #0 v4
          SetResultCount 1
          Return
        """,
        tier: 1);
}
