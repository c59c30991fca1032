using Perilune.Jit;

namespace Perilune.Tests.Jit;

/// <summary>Repeated pure values and tests.</summary>
public class ValueNumberingTests
{
    [Fact]
    public void Equal_arithmetic_is_done_once() => Ir.Expect(
        Passes.ValueNumbering,
        """
        function f(a, b) return (a + b) * (a + b) end
        f(1, 2)
        """,
        """
        b0:
          v0: Integer = Parameter #0
          v1: Integer = Parameter #1
          Guard HasRoom
          v2: Integer = Add v0, v1
          v3: Integer = Multiply v2, v2
          Return v3
        """);

    [Fact]
    public void A_slot_is_tested_for_once_even_across_a_call() => Ir.Expect(
        Passes.ValueNumbering,
        """
        function f(t, g) local a = t.x g() return a + t.y end
        f({x = 1, y = 2}, os.clock)
        """,
        """
        b0:
          v0: Table = Parameter #0
          v1: Extern = Parameter #1
          Guard HasRoom
          Guard HasSlot v0
          v2: Integer = LoadField .x v0
          v3: Integer = SlotIndex #3
          Call v1, v3, 0
          v4: Integer = LoadField .y v0
          v5: Integer = Add v2, v4
          Return v5
        """);

    [Fact]
    public void A_bounds_check_is_not_repeated() => Ir.Expect(
        Passes.Baseline,
        """
        function f(t, i) t[i] = t[i] * 0.5 end
        f({1.5}, 1)
        """,
        """
        b0:
          v0: Table = Parameter #0
          v1: Integer = Parameter #1
          Guard HasRoom
          v2: Integer = ArraySize packed v0
          Guard InBounds v1, v2
          v3: Internal = Elements v0
          v4: Float = LoadElement packed v3, v1
          v5: Float = Multiply v4, 0.5
          StoreElement packed v3, v1, v5
          Return
        """);
}
