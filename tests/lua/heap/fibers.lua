local expect = require "_expect"
local fiber = require "fiber"

-- Parked and unstarted fibers, channels and uncollected results hold their values.
local weak = setmetatable({}, { __mode = "v" })
local function remembered(name) local object = {} weak[name] = object return object end
local gate, buffered = fiber.channel(), fiber.channel(1)
fiber.spawn(function(object) coroutine.wrap(gate.receive)(gate) end, remembered "parked")
local ended = fiber.spawn(remembered, "result")
fiber.yield()
fiber.spawn(function(object) end, remembered "argument")
buffered:send(remembered "buffered")
collectgarbage()
assert(weak.parked and weak.result and weak.argument and weak.buffered)
expect.values(select(-1, ended:join()))(weak.result)
gate:close()
fiber.yield()
ended, buffered = nil, nil
collectgarbage()
expect.values(next(weak))(nil)

-- A finalizer may wait, and other fibers can use the collector meanwhile.
local log, mail = {}, fiber.channel()
fiber.spawn(function()
  log[#log + 1] = "other " .. collectgarbage()
  mail:send "woken"
end)
setmetatable({}, { __gc = function()
  local message = mail:receive()
  log[#log + 1] = message
end })
collectgarbage()
expect.values(table.concat(log, ", "))("other 0, woken")
