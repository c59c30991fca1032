local expect = require "_expect"
local values = expect.values
local largest, smallest, infinity, nan = math.maxinteger, math.mininteger, math.huge, 0 / 0

-- Each case is computed from variables, from one constant operand, and folded from two.
local function check(left, symbol, right, wanted)
  for _, form in ipairs{"a @ b", ("a @ (%q)"):format(right), ("(%q) @ b"):format(left), ("(%q) @ (%q)"):format(left, right)} do
    local compute = load("local a, b = ... return " .. form:gsub("@", {["@"] = symbol}))
    for _ = 1, 4 do values(form, symbol, compute(left, right))(form, symbol, wanted) end
  end
end

check(1, "+", 2, 3)
check(1, "+", 2.0, 3.0)
check(largest, "+", 1, smallest)
check(smallest, "-", 1, largest)
check(largest, "*", 2, -2)
check(6, "/", 3, 2.0)
check(-1, "/", 0, -infinity)
check(2, "^", 10, 1024.0)
check(-7, "//", 2, -4)
check(7, "//", -2.0, -4.0)
check(smallest, "//", -1, smallest)
check(1, "//", 0.0, infinity)
check(-7, "%", 3, 2)
check(7, "%", -3, -2)
check(smallest, "%", -1, 0)
check(-5.5, "%", 2, 0.5)
check(-1, "%", infinity, infinity)
check(1, "%", 0.0, nan)
check(1, "<<", 63, smallest)
check(1, "<<", 64, 0)
check(-1, ">>", 1, largest)
check(8, "<<", -2, 2)
check(1, ">>", smallest, 0)
check(6.0, "&", 3, 2)
check(5, "~", 1, 4)
check("10", "+", 1, 11)
check("0x10", "*", "1.0", 16.0)
check(1, "..", 2.0, "12.0")

-- Integers and floats are compared exactly, though neither kind holds all of the other.
check(1, "==", 1.0, true)
check(2 ^ 53, "==", (1 << 53) + 1, false)
check(2 ^ 53, "<", (1 << 53) + 1, true)
check(largest, "<", 2 ^ 63, true)
check(largest, "==", 2 ^ 63, false)
check(smallest, "<=", -2 ^ 63, true)
check(smallest, "<", -2 ^ 63, false)
check(nan, "==", nan, false)
check(1, ">=", nan, false)
check("1", "==", 1, false)
check("a\0b", "<", "a\0c", true)

values(9223372036854775807, 9223372036854775808, 0xFFFFFFFFFFFFFFFF, 0x.8p1, 1e2)(largest, 2 ^ 63, -1, 1.0, 100.0)
values(-2 ^ 2, 2 ^ 3 ^ 2, 1 + 2 << 1, 1 | 2 ~ 3 & 4, not 1 == 2)(-4.0, 512.0, 6, 3, false)
values(tostring(-0.0), tostring(1e15), tostring(1e100), tostring(0.1))("-0.0", "1e+15", "1e+100", "0.1")

local function turns(first, last, step)
  local seen = {}
  for i = first, last, step do seen[#seen + 1] = i i = nil end
  return table.unpack(seen)
end
for _ = 1, 10 do
  values(turns(1, 2.9, 1))(1, 2)
  values(turns(1.0, 2, 1))(1.0, 2.0)
  values(turns(1, 0, -0.5))(1.0, 0.5, 0.0)
  values(turns(2, 1, 1))()
  values(turns(1, nan, 1))()
  values(turns(largest - 1, infinity, 1))(largest - 1, largest)
  values(turns(smallest + 1, smallest, -1))(smallest + 1, smallest)
  values(turns(smallest, largest, largest))(smallest, -1, largest - 1)
end
