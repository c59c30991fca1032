-- The math library apart from random numbers.
local expect = require "_expect"
local is, fails = expect.values, expect.failure

local low, high, huge = math.mininteger, math.maxinteger, math.huge
is(high + 1, huge, math.pi)(low, 1 / 0, 3.141592653589793)
is(math.abs(-3), math.abs(-3.5), math.abs(low), math.abs("-3"), 1 / math.abs(-0.0))(3, 3.5, low, 3.0, huge)
is(math.floor(3.7), math.floor(-3.2), math.floor(high), math.floor(2 ^ 63), math.floor(-2 ^ 63), math.floor("2.5"))(3, -4, high, 2 ^ 63, low, 2)
is(math.ceil(3.2), math.ceil(-0.5), math.ceil(low), math.ceil(-huge), math.ceil(0 / 0))(4, 0, low, -huge, 0 / 0)
is(math.fmod(7, 3), math.fmod(-7, 3), math.fmod(7, -3), math.fmod(low, -1), math.fmod(-7.5, 2), math.fmod(1, 0.0))(1, -1, 1, 0, -1.5, 0 / 0)
fails("#2 to 'math.fmod' (zero)", math.fmod, 1, 0)
is(math.modf(3.75))(3, 0.75)
is(math.modf(-3.75))(-3, -0.75)
is(math.modf(high))(high, 0.0)
is(math.modf(-huge))(-huge, 0.0)

is(math.sqrt(16), math.exp(0), math.log(1), math.log(1 << 29, 2), math.log(1000, 10), math.log(0))(4.0, 1.0, 0.0, 29.0, 3.0, -huge)
is(math.deg(math.pi), math.rad(90), math.atan(1), math.atan(0, -1))(180.0, math.pi / 2, math.pi / 4, math.pi)
is(("%.9f %.9f %.9f"):format(math.sin(1), math.cos(1), math.tan(1)))("0.841470985 0.540302306 1.557407725")
is(("%.9f %.9f %.9f %.9f"):format(math.asin(0.5), math.acos(0.5), math.exp(1), math.log(81, 3)))("0.523598776 1.047197551 2.718281828 4.000000000")
for _, name in ipairs {"abs", "acos", "asin", "atan", "ceil", "cos", "deg", "exp", "floor", "fmod", "log", "modf", "rad", "sin", "sqrt", "tan", "ult"} do
  fails(("#1 to 'math.%s' (number expected, got table)"):format(name), math[name], {}, 1)
end

is(math.tointeger(3.0), math.tointeger("8"), math.tointeger(3.5), math.tointeger(2 ^ 63), math.tointeger({}))(3, 8, nil, nil, nil)
is(math.type(1), math.type(1.0), math.type("1"), math.type(nil))("integer", "float", nil, nil)
is(math.ult(1, -1), math.ult(-1, 1), math.ult(2, 2))(true, false, false)
for _, name in ipairs {"tointeger", "type", "max", "min"} do fails("value expected", math[name]) end

is(math.max(1), math.max(1, 2.5), math.max(2, 2.0), math.max(3, 9, 4), math.max(high, 2 ^ 63))(1, 2.5, 2, 9, 2 ^ 63)
is(math.min(2.0, 2), math.min(3, -9, 4), math.min(high, 2 ^ 63), math.min(1, 0 / 0), math.min("b", "a"))(2.0, -9, high, 1, "a")
fails("attempt to compare number with string", math.max, 1, "2")

local comparisons = 0
local boxed = {__lt = function(left, right)
  comparisons = comparisons + 1
  return expect.deeply(4000, math.ult, left[1], right[1])
end}
local function box(number) return setmetatable({number}, boxed) end
is(math.max(box(2), box(7), box(1), box(5))[1], math.min(box(2), box(7), box(1), box(5))[1], comparisons)(7, 1, 6)
