local fiber = require "fiber"
local support = require "_support"
local same = support.same

-- The result is the index of the last byte sent.
local near, far = support.pair()
same({near:send("hello")}, 5)
same({near:send("hello", 2, 3)}, 3)
same({near:send("hello", -2)}, 5)
same({near:send("hello", -100, 100)}, 5)
same({near:send("hello", 4, 2)}, 3)
same({near:send("hello", 9)}, 8)
same({near:send("hello", 0, -9)}, 0)
same({near:send("")}, 0)
same({near:send(42)}, 2)
near:shutdown("send")
same({far:receive("*a")}, "helloellohello42")
same({near:send("late", 2)}, nil, "closed", 1)
near:close()
same({near:send("late")}, nil, "closed", 0)

-- A timeout says exactly how far the data got.
local data = support.bulk("a")
for _, timeout in ipairs {0, 0.001} do
  near, far = support.pair()
  near:settimeout(timeout)
  far:settimeout(0)
  local position, timeouts, pieces = 0, 0, {}
  repeat
    local done, message, last = near:send(data, position + 1)
    assert(done or (message == "timeout" and last >= position))
    position, timeouts = done or last, timeouts + (done and 0 or 1)
    pieces[#pieces + 1] = select(3, far:receive("*a"))
  until done
  near:close()
  far:settimeout(nil)
  pieces[#pieces + 1] = far:receive("*a")
  assert(timeouts > 0 and table.concat(pieces) == data)
end

-- Sends from several fibers stay whole.
near, far = support.pair()
local unseen, senders = {}, {}
for index, tag in ipairs {"a", "b", "c"} do
  local text = support.bulk(tag)
  unseen[text] = true
  senders[index] = fiber.spawn(near.send, near, text)
end
for _ = 1, 3 do
  local text = far:receive(#data)
  assert(unseen[text])
  unseen[text] = nil
end
for _, sender in ipairs(senders) do same({sender:join()}, true, #data) end

-- A cancelled sender lets the next one go.
local first, second = fiber.spawn(near.send, near, data), fiber.spawn(near.send, near, "|end\n")
fiber.yield()
first:cancel()
local before = far:receive():match("^(.*)|end$")
assert(#before < #data and before == data:sub(1, #before))
same({second:join()}, true, 5)

-- A peer that goes away ends a send that waits.
local blocked = fiber.spawn(near.send, near, data)
fiber.yield()
far:close()
local _, done, message, last = blocked:join()
assert(done == nil and message == "closed" and last < #data)

-- A position loses its fraction.
near, far = support.pair()
same({near:send("hello", 1, 5 / 2)}, 2)
same({near:send("hello", -1.5, math.huge)}, 5)
same({near:send("hello", "3.9", "4.1")}, 4)
same({far:receive(5)}, "heoll")
