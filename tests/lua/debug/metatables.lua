local expect = require "_expect"

local guard = { __metatable = "hidden" }
local guarded = setmetatable({}, guard)
expect.values(debug.getmetatable(guarded), debug.setmetatable(guarded, nil), getmetatable(guarded))(guard, guarded, nil)
expect.failure("nil or table expected", debug.setmetatable, guarded, 1)

-- A metatable of a whole type takes effect in code that is already compiled.
local function size(value) return value:len() end
for _ = 1, 40 do expect.values(size "abc")(3) end
local strings = debug.getmetatable ""
debug.setmetatable("", { __index = { len = function() return "replaced" end } })
debug.setmetatable(1, { __index = { len = function(n) return n * 2 end } })
local ofString, ofInteger, ofFloat = size "abc", size(2), size(0.25)
debug.setmetatable("", strings)
debug.setmetatable(1, nil)
expect.values(ofString, ofInteger, ofFloat, size "abcd")("replaced", 4, 0.5, 4)
expect.failure("attempt to index a number value", size, 1)

expect.values(debug.getregistry()[2], debug.getregistry()._LOADED)(_G, package.loaded)
expect.values(debug.getuservalue(io.stdout, 1), debug.setuservalue(io.stdout, "value", 1), debug.getuservalue {})(nil, nil, nil)
expect.failure("userdata expected, got table", debug.setuservalue, {}, 1)
expect.failure("got light userdata", debug.setuservalue, debug.upvalueid(load "", 1), 1)
