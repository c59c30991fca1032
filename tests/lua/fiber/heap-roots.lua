local fiber = require "fiber"
local weak = setmetatable({}, { __mode = "v" })
local function watched(name)
  weak[name] = { name }
  return weak[name]
end

-- Each of these values is held only by a fiber or a channel.
local buffered, meeting, gate = fiber.channel(1), fiber.channel(), fiber.channel()
buffered:send(watched "buffered")
fiber.spawn(function() meeting:send(watched "sending") end)
fiber.spawn(function() fiber.select { { send = meeting, value = watched "selecting" } } end)
fiber.spawn(coroutine.wrap(function() local kept = watched "local" gate:receive() return kept end))
local returned = fiber.spawn(watched, "result")
local failed = fiber.spawn(function() error(watched "error") end)
local receiver = fiber.spawn(function() return (gate:receive()) end)
fiber.yield()
gate:send(true)
gate:send(watched "handed over")
fiber.spawn(type, watched "argument")

collectgarbage()
for _, name in ipairs { "buffered", "sending", "selecting", "local", "result", "error", "handed over", "argument" } do
  assert(weak[name], name)
end

assert(buffered:receive()[1] == "buffered" and meeting:receive()[1] == "sending" and meeting:receive()[1] == "selecting")
assert(select(2, returned:join())[1] == "result" and select(2, failed:join())[1] == "error")
assert(select(2, receiver:join())[1] == "handed over")

returned, failed, receiver = nil, nil, nil
fiber.yield()
collectgarbage()
assert(next(weak) == nil, next(weak))
