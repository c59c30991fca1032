using Perilune.Jit;

namespace Perilune.Tests.Jit;

/// <summary>Loads, under aliasing.</summary>
public class LoadEliminationTests
{
    [Fact]
    public void A_store_is_forwarded_past_a_store_to_another_key() => Ir.Expect(
        Passes.Baseline,
        """
        function f(a, b) a.x = 5 b.y = 6 return a.x end
        local t = {x = 0, y = 0} f(t, t)
        """,
        """
        b0:
          v0: Table = Parameter #0
          v1: Table = Parameter #1
          Guard HasRoom
          Guard HasSlot v0
          StoreField .x v0, 5
          Guard HasSlot v1
          StoreField .y v1, 6
          Return 5
        """);

    [Fact]
    public void A_store_to_the_same_key_of_any_table_forces_a_reload() => Ir.Expect(
        Passes.Baseline,
        """
        function f(a, b) a.x = 5 b.x = 6 return a.x end
        local t = {x = 0} f(t, t)
        """,
        """
        b0:
          v0: Table = Parameter #0
          v1: Table = Parameter #1
          Guard HasRoom
          Guard HasSlot v0
          StoreField .x v0, 5
          Guard HasSlot v1
          StoreField .x v1, 6
          v2: Integer = LoadField .x v0
          Return v2
        """);

    [Fact]
    public void What_a_loop_does_not_change_is_loaded_only_in_its_peeled_iteration() => Ir.Expect(
        Passes.Baseline,
        """
        function f(t, n) local s = 0.0 for i = 1, n do s = s + t.k * t.v[i] end return s end
        f({k = 0.5, v = {1.5, 2.5}}, 2)
        """,
        """
        b0:
          v0: Table = Parameter #0
          v1: Integer = Parameter #1
          Guard HasRoom
          Branch not LessEqual 1, v1 -> b1, b2
        b1:
          Jump -> b8
        b2:
          Guard HasSlot v0
          v2: Float = LoadField .k v0
          v3: Table = LoadField .v v0
          v4: Integer = ArraySize packed v3
          Guard InBounds 1, v4
          v5: Internal = Elements v3
          v6: Float = LoadElement packed v5, 1
          v7: Float = Multiply v2, v6
          v8: Float = Add 0.0, v7
          Branch Equal 1, v1 -> b3, b4
        b3:
          Jump -> b8
        b4:
          Guard InBounds v1, v4
          Guard InBounds 2, v1
          Jump -> b5
        b5: loop
          v9: Float = Phi v8, v13
          v10: Integer = Phi 2, v14
          Guard not IsInterrupted
          v11: Float = LoadElement packed v5, v10
          v12: Float = Multiply v2, v11
          v13: Float = Add v9, v12
          Branch Equal v10, v1 -> b6, b7
        b6:
          Jump -> b8
        b7:
          v14: Integer = Add v10, 1
          Jump -> b5
        b8:
          v15: Float = Phi 0.0, v8, v13
          Return v15
        """);
}
