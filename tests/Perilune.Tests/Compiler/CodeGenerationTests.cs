using Perilune.Bytecode;
using static Perilune.Tests.Compiler.Source;

namespace Perilune.Tests.Compiler;

/// <summary>Each snippet is the body of a function whose parameters a, b and c are r0, r1 and r2.</summary>
public class CodeGenerationTests
{
    [Theory]
    [InlineData("a = b + c * a", "Multiply r3 r2 r0; Add r0 r1 r3")]
    [InlineData("a = 2 * b - 1", "MultiplyConstant r3 r1 1 2; SubtractConstant r0 r3 1")]
    [InlineData("a = 1 - b", "LoadConstant r3 1; Subtract r0 r3 r1")]
    [InlineData("a = 2 ^ 3 + (7 // 2 | 8)", "LoadConstant r0 19.0")]
    [InlineData("a = 1 // 0", "LoadConstant r3 1; FloorDivideConstant r0 r3 0")]
    [InlineData("local k <const> = -4; a = b % k", "ModuloConstant r0 r1 -4")]
    [InlineData("a = a.x[1][b]", "GetField r3 r0 \"x\"; GetItem r3 r3 1; GetIndex r0 r3 r1")]
    [InlineData("x = y", "GetUpvalueField r3 u0 \"y\"; SetUpvalueField u0 r3 \"x\"")]
    [InlineData("local _ENV = a; x = b", "Move r3 r0; SetField r3 r1 \"x\"")]
    [InlineData("a = b .. c .. a", "Move r3 r1; Move r4 r2; Move r5 r0; Concat r3 3; Move r0 r3")]
    [InlineData("a:m(b())", "Self r3 r0 \"m\"; Move r5 r1; Call r5 1 0; Call r3 0 1")]
    [InlineData("a((b()))", "Move r3 r0; Move r4 r1; Call r4 1 2; Call r3 2 1")]
    [InlineData("local x, y, z = a()", "Move r3 r0; Call r3 1 4")]
    [InlineData("a, b = b, a", "Move r3 r1; Move r1 r0; Move r0 r3")]
    [InlineData("a[b], b = c, c", "Move r3 r1; Move r4 r2; Move r1 r2; SetIndex r0 r3 r4")]
    [InlineData("return b, c", "Return r1 3 0")]
    [InlineData("return a(b)", "Move r3 r0; Move r4 r1; TailCall r3 2; Return r3 0 0")]
    [InlineData("return true and a()", "Move r3 r0; Call r3 1 2; Return r3 2 0")]
    public void Expressions_use_their_operands_in_place(string source, string expected) => Assert.Equal(expected, Listing(Body(source)));

    [Theory]
    [InlineData("if a > b then a = c end", "Less r1 r0 0 -> 2; Move r0 r2")]
    [InlineData("if 1 <= a and b ~= nil then a = c end", "GreaterEqualConstant r0 0 1 -> 3; EqualConstant r1 1 nil -> 3; Move r0 r2")]
    [InlineData("if not (a or b) then a = c end", "Test r0 1 -> 3; Test r1 1 -> 3; Move r0 r2")]
    [InlineData("a = a or b", "Test r0 1 -> 2; Move r0 r1")]
    [InlineData("a = b and a", "Test r1 1 -> 3; Move r0 r1; Jump -> 3")]
    [InlineData("local x = a and b or c", "Test r0 0 -> 3; Move r3 r1; Test r3 1 -> 4; Move r3 r2")]
    [InlineData("a = a < b", "Less r0 r1 1 -> 3; LoadConstant r0 false; Jump -> 4; LoadConstant r0 true")]
    [InlineData("while a do if b then break end a = c end", "Test r0 0 -> 4; Test r1 1 -> 4; Move r0 r2; Loop -> 0")]
    [InlineData("while true do if a then a = b else a = c end end", "Test r0 0 -> 3; Move r0 r1; Loop -> 0; Move r0 r2; Loop -> 0")]
    [InlineData("if a then a = b end if false then a = c end", "Test r0 0 -> 4; Move r0 r1; Jump -> 4; Move r0 r2")]
    [InlineData("if a then a = b end\nif false then a = c end", "Test r0 0 -> 2; Move r0 r1; Jump -> 4; Move r0 r2")]
    [InlineData("repeat a = b until c", "Move r0 r1; Test r2 1 -> 3; Loop -> 0")]
    [InlineData("::top:: if a then goto top end", "Test r0 0 -> 2; Loop -> 0")]
    [InlineData("for i = a, b, c do end", "Move r3 r0; Move r4 r1; Move r5 r2; ForPrepare r3 -> 5; ForLoop r3 -> 4")]
    public void Conditions_are_forward_jumps(string source, string expected) => Assert.Equal(expected, Listing(Body(source)));

    [Theory]
    [InlineData("do local x <close> = a end", "Move r3 r0; ToBeClosed r3; Close r3")]
    [InlineData("do local x <close> = a return b() end", "Move r3 r0; ToBeClosed r3; Move r4 r1; Call r4 1 0; Return r4 0 1; Close r3")]
    [InlineData("do goto l local x <close> = a ::l:: end", "Jump -> 4; Move r3 r0; ToBeClosed r3; Close r3")]
    [InlineData("while true do local x <close> = a break end", "Move r3 r0; ToBeClosed r3; Close r3; Jump -> 6; Close r3; Loop -> 0")]
    [InlineData("repeat local x <close> = a until x", "Move r3 r0; ToBeClosed r3; Test r3 1 -> 5; Close r3; Loop -> 0; Close r3")]
    [InlineData(
        "for k in a do if k then break end end",
        "Move r3 r0; LoadNil r4 3; IteratorPrepare r3 -> 4; Test r7 1 -> 6; IteratorCall r3 1; IteratorLoop r3 -> 3; Close r3")]
    public void Every_way_out_of_a_scope_closes_its_variables(string source, string expected) =>
        Assert.Equal(expected, Listing(Body(source)));

    [Theory]
    [InlineData("b = function() return a end", "NewCell r0 r0; Closure r1 #0")]
    [InlineData("local function f() return f end", "LoadNil r3 1; NewCell r3 r3; Closure r4 #0; SetCell r3 r4")]
    [InlineData("b = a + (function() a = 1 end)()", "NewCell r0 r0; Closure r3 #0; Call r3 1 2; GetCell r4 r0; Add r1 r4 r3")]
    [InlineData("b[a] = (function() a = 1 end)()", "NewCell r0 r0; Closure r3 #0; Call r3 1 2; GetCell r4 r0; SetIndex r1 r4 r3")]
    [InlineData(
        "for i = a, b, c do a = function() return i end end",
        "Move r3 r0; Move r4 r1; Move r5 r2; ForPrepare r3 -> 7; NewCell r6 r6; Closure r0 #0; ForLoop r3 -> 4")]
    public void A_captured_local_lives_in_a_cell_that_is_read_late(string source, string expected) =>
        Assert.Equal(expected, Listing(Body(source)));

    [Theory]
    [InlineData("a = {}", "NewTable r0 0 {} list=0 fields=0")]
    [InlineData("local t = {x = a, b}", "Move r3 r0; Move r4 r1; NewTable r3 2 {x *} list=1 fields=1")]
    [InlineData("local t = {x = a, x = b}", "Move r3 r0; NewTable r3 1 {x} list=0 fields=1; SetField r3 r1 \"x\"")]
    [InlineData("local t = {a, [1] = b}", "NewTable r3 0 {} list=1 fields=0; Move r4 r0; SetItem r3 r1 1; SetList r3 2 #0")]
    [InlineData("local t = {a, b()}", "Move r3 r0; NewTable r3 1 {*} list=1 fields=0; Move r4 r1; Call r4 1 0; SetList r3 0 #1")]
    public void A_constructor_starts_from_a_template(string source, string expected) => Assert.Equal(expected, Listing(Body(source)));

    [Theory]
    [InlineData("local t = {x = 1}; t.y = 2; t.x, t.z = 3, 4; function t:m() end", 4)]
    [InlineData("local self = setmetatable({}, a); self.x = 1; self.y = 2", 2)]
    [InlineData("local t = {}; t.x = 1; t = a; t.y = 2", 1)]
    public void A_template_expects_the_fields_assigned_after_it(string source, int fields) =>
        Assert.Equal(fields, Body(source).Templates[0].ExpectedFields);

    [Fact]
    public void A_long_list_is_stored_in_batches()
    {
        Prototype main = Compile($"return {{{Numbered(140, i => $"{i}")}}}");
        Assert.Equal([(51, 32), (51, 82), (9, 132)], main.Code.Where(i => i.Op == OpCode.SetList).Select(i => ((int)i.B, i.K)));
        Assert.Equal(140, main.Templates[0].ListLength);
    }

    [Fact]
    public void Upvalues_are_in_order_of_mention_and_know_if_they_are_assigned()
    {
        Prototype outer = Compile(
            "local x, y; local k <const> = 1; local function f() return function() return y, k, f, g, x end end; x = 1").Children[0];
        Assert.Equal(
            [("y", true, 1, false), ("f", true, 2, false), ("_ENV", false, 0, false), ("x", true, 0, true)],
            outer.Upvalues.Select(upvalue => (upvalue.Name!.ToString(), upvalue.InRegister, (int)upvalue.Index, upvalue.IsReassigned)));
    }

    [Fact]
    public void A_generic_for_has_room_to_call_its_iterator() => Assert.Equal(4 + 3, Compile("for k in nil do end").RegisterCount);

    [Theory]
    [InlineData("x = a[1]\n+\na[2]", new[] { 2, 3, 2, 3 })]
    [InlineData("a\n.\nf\n(\nb\n)", new[] { 3, 6, 4, 6 })]
    [InlineData("if\na()\nthen\nb = 1\nelse\nb = 2\nend", new[] { 2, 3, 4, 6, 7 })]
    [InlineData("for k in\na\ndo\nb = k\nend", new[] { 2, 3, 4, 2, 5 })]
    [InlineData("while a do\nif false then break end\nb = 1 end", new[] { 1, 2, 3 })]
    [InlineData("function a.f()\nend", new[] { 2, 1, 2 })]
    [InlineData("\n\nreturn function()\nreturn a\nend", new[] { 5 })]
    [InlineData("local t = {\nx = 1,\ny = 2,\n}", new[] { 1, 2, 3, 4 })]
    public void Instructions_have_the_lines_of_reference_Lua(string source, int[] expected)
    {
        int[] lines = Body(source).Lines;
        Assert.Equal(expected, lines.Where((line, pc) => pc == 0 || line != lines[pc - 1]));
    }
}
