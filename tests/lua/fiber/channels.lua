local fiber = require "fiber"

-- A rendezvous holds the sender until the value is taken.
local meeting, sent = fiber.channel(), false
fiber.spawn(function() meeting:send("hello") sent = true end)
fiber.yield()
assert(not sent and #meeting == 0)
assert(meeting:receive() == "hello")
fiber.yield()
assert(sent)

-- A buffer keeps the order, also of the senders that wait behind it.
local buffered = fiber.channel(2)
for i = 1, 5 do fiber.spawn(buffered.send, buffered, i) end
fiber.yield()
assert(#buffered == 2)
for i = 1, 5 do assert(buffered:receive() == i) end

-- Receivers are served in the order of their arrival.
local receivers = {}
for i = 1, 3 do receivers[i] = fiber.spawn(meeting.receive, meeting) end
fiber.yield()
for i = 1, 3 do meeting:send(i * 10) end
for i = 1, 3 do assert(select(2, receivers[i]:join()) == i * 10) end

-- nil is a value like any other, and closing keeps what is buffered.
buffered:send(nil)
buffered:send(false)
local blocked = fiber.spawn(buffered.send, buffered, "late")
fiber.yield()
buffered:close()
buffered:close()
assert(select(2, blocked:join()):find("send on a closed channel"))
assert(select(2, pcall(buffered.send, buffered, 1)):find("send on a closed channel"))
local function check(wantedValue, wantedOpen, value, open) assert(value == wantedValue and open == wantedOpen) end
check(nil, true, buffered:receive())
check(false, true, buffered:receive())
check(nil, false, buffered:receive())

local waiting
do
  local scoped <close> = fiber.channel()
  waiting = fiber.spawn(scoped.receive, scoped)
  fiber.yield()
end
check(nil, false, select(2, waiting:join()))

-- A pipeline, long enough to be compiled.
local source = fiber.channel()
local sink = source
for _ = 1, 10 do
  local input, output = sink, fiber.channel(1)
  fiber.spawn(function()
    for value in input.receive, input do output:send(value + 1) end
    output:close()
  end)
  sink = output
end
fiber.spawn(function()
  for i = 1, 300 do source:send(i) end
  source:close()
end)
local total = 0
for value in sink.receive, sink do total = total + value end
assert(total == 300 * 301 // 2 + 3000)

assert(select(2, pcall(fiber.channel, -1)):find("negative"))
assert(select(2, pcall(meeting.send, meeting)):find("value expected"))
assert(select(2, pcall(meeting.receive, 1)):find("channel expected"))
