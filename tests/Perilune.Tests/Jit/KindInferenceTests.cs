using Perilune.Jit;

namespace Perilune.Tests.Jit;

/// <summary>Kinds of phis, and the checks that they make needless.</summary>
public class KindInferenceTests
{
    [Fact]
    public void A_counter_stays_an_integer_round_its_loop() => Ir.Expect(
        Passes.None,
        """
        function f(n) local i = 0 while i < n do i = i + 2 end return i end
        f(5)
        """,
        """
        b0:
          v0: Closure = Closure
          v1: Integer = LoadSlot #0
          Jump -> b1
        b1: loop
          v2: Integer = Phi 0, v3
          Guard not IsInterrupted
          Branch not Less v2, v1 -> b3, b2
        b2:
          v3: Integer = Add v2, 2
          Jump -> b1
        b3:
          StoreResult #0 v2
          SetResultCount 1
          Return
        """,
        tier: 1);

    [Fact]
    public void A_value_that_changes_kind_keeps_its_tag() => Ir.Expect(
        Passes.None,
        """
        function f(n) local x = 0 while x < n do x = x + 0.5 end return x end
        f(2)
        """,
        """
        b0:
          v0: Closure = Closure
          v1: Integer = LoadSlot #0
          Jump -> b1
        b1: loop
          v2: Number = Phi 0, v3
          Guard not IsInterrupted
          Branch not Less v2, v1 -> b3, b2
        b2:
          v3: Float = Add v2, 0.5
          Jump -> b1
        b3:
          StoreResult #0 v2
          SetResultCount 1
          Return
        """,
        tier: 1);
}
