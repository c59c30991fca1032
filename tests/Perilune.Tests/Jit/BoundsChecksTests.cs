using Perilune.Jit;
using Perilune.Tests.Protocol;

namespace Perilune.Tests.Jit;

/// <summary>Bounds checks that move out of counted loops.</summary>
public class BoundsChecksTests
{
    [Fact]
    public void A_loop_checks_its_first_and_last_keys_once() => Ir.Expect(
        Passes.Baseline,
        """
        function f(t, n) for i = 2, n do t[i] = t[i - 1] end end
        f({0.5, 0.5, 0.5}, 3)
        """,
        """
        b0:
          v0: Table = Parameter #0
          v1: Integer = Parameter #1
          Guard HasRoom
          Branch not LessEqual 2, v1 -> b1, b2
        b1:
          Jump -> b8
        b2:
          v2: Integer = ArraySize packed v0
          Guard InBounds 1, v2
          v3: Internal = Elements v0
          v4: Float = LoadElement packed v3, 1
          Guard InBounds 2, v2
          StoreElement packed v3, 2, v4
          Branch Equal 2, v1 -> b3, b4
        b3:
          Jump -> b8
        b4:
          v5: Integer = Subtract v1, 1
          Guard InBounds v5, v2
          Guard InBounds 2, v5
          Guard InBounds v1, v2
          Guard InBounds 3, v1
          Jump -> b5
        b5: loop
          v6: Integer = Phi 3, v9
          Guard not IsInterrupted
          v7: Integer = Subtract v6, 1
          v8: Float = LoadElement packed v3, v7
          StoreElement packed v3, v6, v8
          Branch Equal v6, v1 -> b6, b7
        b6:
          Jump -> b8
        b7:
          v9: Integer = Add v6, 1
          Jump -> b5
        b8:
          Return
        """);

    [Fact]
    public void A_loop_that_ends_before_its_limit_stops_failing() => TieredScript.Run("optimizing", """
        local function find(list, wanted) for i = 1, 1000 do if list[i] == wanted then return i end end end
        local list = {1, 2, 3, 4, 5, 6}
        local function work() for _ = 1, 10 do equal(find(list, 5), 5) end end
        perilune.interpret(work)
        warm(work, find)
        counted(measure(work).deopts, 0)
        """);
}
