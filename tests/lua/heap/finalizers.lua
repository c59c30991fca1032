local expect = require "_expect"

local log = {}
local function logged()
  local text = table.concat(log, " ")
  log = {}
  return text
end
local logging = { __gc = function(object) log[#log + 1] = object.name end }
local function make(name) return setmetatable({ name = name }, logging) end

-- Newest first, once each, and only if the metatable had __gc when it was set.
collectgarbage "stop"
for _ = 1, 20 do
  local kept = make "kept"
  setmetatable(make "a", logging)
  make "b"
  local tooLate = {}
  setmetatable({ name = "late" }, tooLate)
  tooLate.__gc = logging.__gc
  setmetatable(make "withdrawn", nil)
  make "c"
  collectgarbage()
  expect.values(logged())("c b a")
  kept = nil
  collectgarbage()
  collectgarbage()
  expect.values(logged())("kept")
end
collectgarbage "restart"

-- A finalizer finds what its object holds. That has left weak values by then, but not weak keys.
local values, keys = setmetatable({}, { __mode = "v" }), setmetatable({}, { __mode = "k" })
local revived, seen
local function doom()
  local object = setmetatable({ part = { "whole" } }, { __gc = function(self)
    revived, seen = self, { values.object == nil, values.part == nil, keys[self][1] }
  end })
  values.object, values.part, keys[object] = object, object.part, { "property" }
end
doom()
collectgarbage()
expect.values(revived.part[1], table.unpack(seen))("whole", true, true, "property")
revived = nil
collectgarbage()
expect.values(revived, next(keys))(nil, nil)

-- An object that is marked again is finalized again.
local lives = 0
setmetatable({}, { __gc = function(self)
  lives = lives + 1
  if lives < 3 then setmetatable(self, getmetatable(self)) end
end })
for _ = 1, 5 do collectgarbage() end
expect.values(lives)(3)

-- An error stops neither the others nor the program, reaches no handler, and closes the finalizer's variables.
expect.values(xpcall(function()
  local objects = {
    make "after",
    setmetatable({}, { __gc = true }),
    setmetatable({}, { __gc = function() coroutine.yield() end }),
    setmetatable({}, { __gc = function()
      local _ <close> = setmetatable({ name = "closed" }, { __close = logging.__gc })
      error "failed"
    end }),
  }
  objects = nil
  return coroutine.wrap(collectgarbage)()
end, function() log[#log + 1] = "handler" end))(true, 0)
expect.values(logged())("closed after")

-- A finalizer is a metamethod, is not hooked, and cannot use the collector.
local inside, hooked
local function finalizer() inside = { debug.getinfo(1, "n").name, collectgarbage() == nil, collectgarbage "count" == nil } end
debug.sethook(function() hooked = hooked or debug.getinfo(2, "f").func == finalizer end, "c")
setmetatable({}, { __gc = finalizer })
collectgarbage()
debug.sethook()
expect.values(hooked, table.unpack(inside))(false, "__gc", true, true)

-- A suspended coroutine holds its locals until it is itself dead, and a finished one holds nothing.
local suspended = coroutine.wrap(function(object) coroutine.yield() end)
local finished = coroutine.create(function(object) return 1 end)
suspended(make "suspended")
coroutine.resume(finished, make "finished")
collectgarbage()
expect.values(logged())("finished")
suspended = nil
collectgarbage()
expect.values(logged())("suspended")
