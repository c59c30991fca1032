-- A pass at every instruction frees nothing that the program still uses, wherever in an expression that is.
local expect = require "_expect"

local class = {}
local function new(n) return setmetatable({ n = n }, class) end
local function value(object) return (assert(object.n, "finalized while in use")) end
function class.__gc(object) object.n = false end
function class.__add(a, b) return new(value(a) + value(b)) end
function class.__concat(a, b) return new(value(a) .. value(b)) end
function class.__lt(a, b) return value(a) < value(b) end
function class.__close(object) value(object) end
function class.__index() return function(self, other) return self + other end end
local function several() return new(1), new(2), new(3) end
local function pass(...) return ... end
local function total(...)
  local sum = 0
  for _, object in ipairs { ... } do sum = sum + value(object) end
  return sum
end
local function closing(...)
  local _ <close> = new(0)
  return new(4), ...
end

local function program()
  local list = { new(3), new(1), key = new(5), several() }
  table.sort(list)
  local captured = new(6)
  local read = function() return value(captured) end
  return value(new(1) + (new(2) + new(3))), value(new "a" .. new "b" .. new "c"), value(new(1):plus(new(2))),
    total(new(4), pass(several())), total(closing(several())), total(list.key, table.unpack(list)), read(),
    value(select(2, pcall(error, new(7)))), value(select(2, xpcall(error, pass, new(8)))), total(coroutine.wrap(pass)(several()))
end
local function check() expect.values(program())(6, "abc", 3, 10, 10, 15, 6, 7, 8, 6) end

debug.sethook(function() collectgarbage() end, "cr", 1)
check()
debug.sethook()

-- The same for compiled frames, with a pass in every metamethod and constructor.
local plainNew, plainValue = new, value
function new(n) collectgarbage() return (plainNew(n)) end
function value(object) collectgarbage() return (plainValue(object)) end
for _ = 1, 15 do check() end

-- What only a dead temporary or an ended scope holds is not kept.
local weak = setmetatable({}, { __mode = "v" })
local function remember() local object = {} weak[1] = object return object end
local function forget()
  do local a, b, ended = 1, 2, remember() end
  pass(1, 2, 3, remember())
  pcall(collectgarbage)
  return weak[1]
end
for _ = 1, 20 do expect.values(forget())(nil) end
