using Perilune.Jit;

namespace Perilune.Tests.Jit;

/// <summary>What the builder makes of feedback and of the heap, before any optional pass.</summary>
public class BuildingTests
{
    [Fact]
    public void Tier_1_unboxes_by_feedback_and_calls_through_the_window() => Ir.Expect(
        Passes.None,
        """
        local function g(x) return x end
        function f(a) return g(a) * 2.5 end
        f(1)
        """,
        """
        b0:
          v0: Closure = Closure
          v1: Integer = LoadSlot #0
          v2: Internal = LoadUpvalue #0 v0
          v3: Closure = LoadCell v2
          Guard IsClosureOf v3
          v4: Integer = SlotIndex #1
          StoreSlot #2 v1
          Call v3, v4, 1
          v5: Integer = LoadSlot #1 0
          v6: Float = Multiply v5, 2.5
          StoreResult #0 v6
          SetResultCount 1
          Return
        """,
        tier: 1);

    [Fact]
    public void Code_that_never_ran_is_an_exit() => Ir.Expect(
        Passes.None,
        """
        function f(a) if a > 9 then return a.x end return a end
        f(1)
        """,
        """
        b0:
          v0: Integer = Parameter #0
          Guard HasRoom
          Branch not Less 9, v0 -> b2, b1
        b1:
          Leave
        b2:
          Return v0
        """);

    [Fact]
    public void A_method_is_found_through_the_shape_and_inlined() => Ir.Expect(
        Passes.Baseline,
        """
        local Point = {}
        function Point:twice() return self.x * 2 end
        function f(p) return p:twice() + 1 end
        f(setmetatable({x = 1}, {__index = Point}))
        """,
        """
        b0:
          v0: Table = Parameter #0
          Guard HasRoom
          Guard HasShape v0
          v1: Integer = LoadField .x v0
          v2: Integer = Multiply v1, 2
          v3: Integer = Add v2, 1
          Return v3
        """);

    [Fact]
    public void A_few_kinds_of_receiver_each_get_their_method() => Ir.Expect(
        Passes.Baseline,
        """
        local A, B = {id = function() return 1 end}, {id = function() return 2 end}
        function f(o) return (o:id()) end
        f(setmetatable({}, {__index = A})) f(setmetatable({}, {__index = B}))
        """,
        """
        b0:
          v0: Table = Parameter #0
          Guard HasRoom
          Branch HasShape v0 -> b1, b2
        b1:
          Jump -> b3
        b2:
          Guard HasShape v0
          Jump -> b3
        b3:
          v1: Closure = Phi function, function
          Branch Same v1, function -> b4, b5
        b4:
          Jump -> b6
        b5:
          Jump -> b6
        b6:
          v2: Integer = Phi 1, 2
          Return v2
        """);

    [Fact]
    public void Stable_globals_and_upvalues_are_constants() => Ir.Expect(
        Passes.None,
        """
        LIMIT = 10
        local scale = 3
        function f(a) return math.sqrt(a + LIMIT * scale) end
        f(1)
        """,
        """
        b0:
          v0: Integer = Parameter #0
          Guard HasRoom
          v1: Integer = Add v0, 30
          v2: Float = ToFloat v1
          v3: Float = SquareRoot v2
          Return v3
        """);

    [Fact]
    public void A_callee_that_is_not_inlined_gets_a_typed_call() => Ir.Expect(
        Passes.Baseline,
        """
        function f(n) if n < 1 then return 0.5 end return f(n - 1) + 1 end
        f(5)
        """,
        """
        b0:
          v0: Integer = Parameter #0
          Guard HasRoom
          Branch not Less v0, 1 -> b2, b1
        b1:
          Return 0.5
        b2:
          v1: Integer = Subtract v0, 1
          Branch not Less v1, 1 -> b4, b3
        b3:
          Jump -> b5
        b4:
          v2: Integer = Subtract v1, 1
          v3: Integer = SlotIndex #3
          v4: Float = TypedCall function, v3, v2
          v5: Float = Add v4, 1
          Jump -> b5
        b5:
          v6: Float = Phi 0.5, v5
          v7: Float = Add v6, 1
          Return v7
        """);

    [Fact]
    public void Varargs_of_an_inlined_function_are_plain_values() => Ir.Expect(
        Passes.Optimizing,
        """
        local function count(...) local all = {...} return select("#", ...) + all[2] end
        function f(a, b) return count(a, b) * 2 end
        f(1, 2)
        """,
        """
        b0:
          v0: Integer = Parameter #0
          v1: Integer = Parameter #1
          Guard HasRoom
          v2: Integer = Add 2, v1
          v3: Integer = Multiply v2, 2
          Return v3
        """);

    [Fact]
    public void An_inlined_pcall_is_only_a_frame_in_the_exits() => Ir.Expect(
        Passes.Baseline,
        """
        local function half(n) return 10 // n end
        function f(a) local ok, r = pcall(half, a) return r end
        f(2)
        """,
        """
        b0:
          v0: Integer = Parameter #0
          Guard HasRoom  ; exit at pc  [function, v0]
          Guard not Equal v0, 0  ; exit at pc 1 in 1 in 3 [function, v0, 10, function, function, v0]
          v1: Integer = FloorDivide 10, v0
          Return v1
        """);
}
