local expect = require "_expect"
local values = expect.values

-- Each chunk fails several times, so that compiled code has to give the same message.
local function fails(source, message)
  local chunk = assert(load(source, "=chunk", "t", setmetatable({}, {__index = _G})))
  for _ = 1, 6 do values(pcall(chunk))(false, message) end
end

fails("missing()", "chunk:1: attempt to call a nil value (global 'missing')")
fails("local t = {}\nt.field.x = 1", "chunk:2: attempt to index a nil value (field 'field')")
fails("local t = {}\n\nt:method()", "chunk:3: attempt to call a nil value (method 'method')")
fails("local flag = true return flag + 1", "chunk:1: attempt to perform arithmetic on a boolean value (local 'flag')")
fails("local up\n;(function() return #up end)()", "chunk:2: attempt to get length of a nil value (upvalue 'up')")
fails("local t = {} return 'a' .. t .. 'b'", "chunk:1: attempt to concatenate a table value (local 't')")
fails("return ('text')()", "chunk:1: attempt to call a string value (constant 'text')")
fails("local a, b = {}, {} return (a or b) + 1", "chunk:1: attempt to perform arithmetic on a table value")
fails("local half = 0.5 return half | 1", "chunk:1: number (local 'half') has no integer representation")
fails("local t = {} return 1 & t", "chunk:1: attempt to perform bitwise operation on a table value (local 't')")
fails("return {} < {}", "chunk:1: attempt to compare two table values")
fails("return 1 > '2'", "chunk:1: attempt to compare string with number")
fails("local zero = 0 return 1 // zero", "chunk:1: attempt to divide by zero")
fails("local zero = 0 return 1 % zero", "chunk:1: attempt to perform 'n%0'")
fails("local t = {} t[nil] = 1", "chunk:1: table index is nil")
fails("local t = {} t[0/0] = 1", "chunk:1: table index is NaN")
fails("for i = 1, 2, 0 do end", "chunk:1: 'for' step is zero")
fails("for i = 1, {} do end", "chunk:1: bad 'for' limit (number expected, got table)")
fails("for k in 5 do end", "chunk:1: attempt to call a number value (for iterator 'for iterator')")
fails("local p = setmetatable({}, {__name = 'Point'}) return -p", "chunk:1: attempt to perform arithmetic on a Point value (local 'p')")
fails("return 1 +\n2 +\n{}", "chunk:2: attempt to perform arithmetic on a table value")
fails("setmetatable(1, {})", "chunk:1: bad argument #1 to 'setmetatable' (table expected, got number)")
fails("local s = 'x' s:rep({})", "chunk:1: bad argument #1 to 'rep' (number expected, got table)")
fails("local t = {rep = string.rep} t:rep(1)", "chunk:1: calling 'rep' on bad self (string expected, got table)")

fails("error('plain', 0)", "plain")
fails("error('here')", "chunk:1: here")
fails("local function check() error('caller', 2) end\ncheck()", "chunk:2: caller")
fails("error('far', 50)", "far")
fails("error(42)", 42)
fails("error()", nil)
fails("assert(false, 'as given')", "chunk:1: as given")
fails("assert(nil)", "chunk:1: assertion failed!")

values(assert(1, 2, nil))(1, 2, nil)
values(pcall(pcall, error, "inner"))(true, false, "inner")
values(xpcall(function(...) return ... end, error, 1, nil))(true, 1, nil)
values(xpcall(error, function(e) return e + 1, "dropped" end, 1))(false, 2)

local function endless() return 1 + endless() end
expect.failure("stack overflow", endless)
values(xpcall(endless, function() return "still room" end))(false, "still room")
