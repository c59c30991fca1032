using Perilune.Jit;

namespace Perilune.Tests.Jit;

/// <summary>Constants, and the branches that they decide.</summary>
public class ConstantFoldingTests
{
    [Fact]
    public void An_inlined_call_on_constants_is_its_result() => Ir.Expect(
        Passes.None,
        """
        local function pick(flag, a) if flag then return a * 4 end return a - 1 end
        pick(false, 1)
        function f() return pick(true, 3) + #"abc" end
        f()
        """,
        """
        b0:
          Guard HasRoom
          Return 15
        """);

    [Fact]
    public void A_type_test_of_a_known_kind_is_decided() => Ir.Expect(
        Passes.None,
        """
        local function size(x) if type(x) == "string" then return #x end return x end
        size("s")
        function f(n) return size(n) + 0 end
        f(1)
        """,
        """
        b0:
          v0: Integer = Parameter #0
          Guard HasRoom
          Return v0
        """);
}
