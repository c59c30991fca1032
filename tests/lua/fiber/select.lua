local fiber = require "fiber"
local a, b = fiber.channel(1), fiber.channel()

local function gives(expected, ...)
  local got = table.pack(...)
  for i = 1, got.n do got[i] = tostring(got[i]) end
  assert(table.concat(got, " ") == expected, table.concat(got, " "))
end

gives("nil timeout", fiber.select({ a, b }, 0))
gives("nil timeout", fiber.select({ a, { send = b, value = 1 } }, 0.001))
gives("nil timeout", fiber.select({}, 0.001))
gives("2", fiber.select { b, { send = a, value = "x" } })
gives("1 x true", fiber.select { { receive = a }, a })

-- The case that finishes withdraws the others.
local chooser = fiber.spawn(fiber.select, { a, b, { send = b, value = "mine" } }, 60)
fiber.yield()
a:send(1)
gives("nil timeout", fiber.select({ b, { send = b, value = 2 } }, 0))
gives("true 1 1 true", chooser:join())

-- Two selections meet.
chooser = fiber.spawn(fiber.select, { a, { send = b, value = "offer" } })
fiber.yield()
gives("2 offer true", fiber.select { a, b })
gives("true 2", chooser:join())

-- Closing finishes a receive, and fails a send.
chooser = fiber.spawn(fiber.select, { a, b, b })
fiber.yield()
b:close()
gives("true 2 nil false", chooser:join())
assert(select(2, pcall(fiber.select, { { send = b } })):find("send on a closed channel"))

a:send(1)
for _, bad in ipairs { 1, {}, { send = 1 }, { send = a, receive = a } } do
  assert(select(2, pcall(fiber.select, { a, bad })):find("case 2 is not a channel"))
end
assert(#a == 1)
