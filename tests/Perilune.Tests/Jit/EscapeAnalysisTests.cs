using Perilune.Jit;

namespace Perilune.Tests.Jit;

/// <summary>Allocations that are removed or put off.</summary>
public class EscapeAnalysisTests
{
    [Fact]
    public void A_temporary_table_lives_only_in_the_exits() => Ir.Expect(
        Passes.Optimizing,
        """
        function f(a, b) local t = {x = a} t.y = a // b return t.x + t.y end
        f(4, 2)
        """,
        """
        b0:
          v0: Integer = Parameter #0
          v1: Integer = Parameter #1
          Guard HasRoom  ; exit at pc  [function, v0, v1]
          Guard not Equal v1, 0  ; exit at pc 2 [function, v0, v1, new(nil, v0)]
          v2: Integer = FloorDivide v0, v1
          v3: Integer = Add v0, v2
          Return v3
        """);

    [Fact]
    public void A_table_that_escapes_is_made_in_one_step() => Ir.Expect(
        Passes.Optimizing,
        """
        local Class = {}
        Class.__index = Class
        function f(a) local self = setmetatable({}, Class) self.x = a self.y = 2 return self end
        f(1)
        """,
        """
        b0:
          v0: Integer = Parameter #0
          Guard HasRoom
          v1: Table = NewTable table, v0, 2
          Return v1
        """);

    [Fact]
    public void A_closure_and_its_cell_vanish_when_the_callee_is_inlined() => Ir.Expect(
        Passes.Optimizing,
        """
        local function twice(g) g() g() end
        function f(n) twice(function() n = n + 1 end) return n end
        f(1) f(2)
        """,
        """
        b0:
          v0: Integer = Parameter #0
          Guard HasRoom
          v1: Integer = Add v0, 1
          v2: Integer = Add v1, 1
          Return v2
        """);

    [Fact]
    public void A_table_carried_round_a_loop_is_made_once_after_it() => Ir.Expect(
        Passes.Optimizing,
        """
        function f(n) local p = {x = 0} for _ = 1, n do p = {x = p.x + 1} end return p end
        f(3)
        """,
        """
        b0:
          v0: Integer = Parameter #0
          Guard HasRoom
          Branch not LessEqual 1, v0 -> b1, b2
        b1:
          Jump -> b8
        b2:
          Branch Equal 1, v0 -> b3, b4
        b3:
          Jump -> b8
        b4:
          Jump -> b5
        b5: loop
          v1: Integer = Phi 2, v4
          v2: Integer = Phi 1, v3
          Guard not IsInterrupted
          v3: Integer = Add v2, 1
          Branch Equal v1, v0 -> b6, b7
        b6:
          Jump -> b8
        b7:
          v4: Integer = Add v1, 1
          Jump -> b5
        b8:
          v5: Integer = Phi 0, 1, v3
          v6: Table = NewTable nil, v5
          Return v6
        """);
}
