local expect = require "_expect"

local function pair(constant)
  local shared = 10
  return function() return constant + shared end, function(value) shared = value end
end
local read, write = pair(1)
local otherRead = pair(2)
local function hot(f)
  local last
  for _ = 1, 50 do last = f() end
  return last
end

expect.values(debug.getupvalue(read, 1))("constant", 1)
expect.values(debug.getupvalue(read, 3))()
expect.values(debug.setupvalue(read, 0, 1))()
expect.values(debug.getupvalue(print, 1))()

-- A variable that no statement assigns can still be changed, even in the middle of a loop that reads it.
expect.values(hot(read), debug.setupvalue(read, 1, 0.5), hot(read))(11, "constant", 10.5)
local limit = 1
local function sum()
  local total = 0
  for i = 1, 100 do
    total = total + limit
    if i == 60 then debug.setupvalue(debug.getinfo(1, "f").func, 1, 2) end
  end
  return total
end
expect.values(sum(), limit)(140, 2)

local id = debug.upvalueid(read, 2)
expect.values(type(id), debug.upvalueid(write, 1), debug.upvalueid(read, 3))("userdata", id, nil)
assert(id ~= debug.upvalueid(otherRead, 2) and id ~= debug.upvalueid(read, 1))
local byId = setmetatable({ [debug.upvalueid(otherRead, 1)] = true }, { __mode = "k" })
collectgarbage()
assert(byId[debug.upvalueid(otherRead, 1)])

expect.values(hot(otherRead))(12)
debug.upvaluejoin(otherRead, 2, write, 1)
write(20)
expect.values(hot(otherRead), debug.upvalueid(otherRead, 2))(22, id)
expect.failure("invalid upvalue index", debug.upvaluejoin, read, 3, write, 1)
expect.failure("Lua function expected", debug.upvaluejoin, read, 1, coroutine.wrap(print), 1)

-- The usual way to give one function other globals.
local function greet() return Greeting end
Greeting = "global"
expect.values(hot(greet))("global")
local environment = { Greeting = "own" }
debug.upvaluejoin(greet, 1, function() return environment end, 1)
expect.values(hot(greet), Greeting)("own", "global")

expect.values(debug.getupvalue(load(string.dump(read, true)), 2))("(no name)", nil)
expect.values(type(select(2, debug.getupvalue(coroutine.wrap(print), 1))))("thread")
