local expect = require "_expect"
local fiber = require "fiber"
local support = require "_support"
local same = support.same

local near, far = support.pair()
near:send("one\ntwo\r\nt\rhree\r\r\n\n\0\255\n12345678rest")
same({far:receive()}, "one")
assert(far:dirty())
same({far:receive("*l")}, "two")
same({far:receive("*line", "\r>")}, "\r>three")
same({far:receive()}, "")
same({far:receive()}, "\0\255")
same({far:receive(0)}, "")
same({far:receive("2")}, "12")
same({far:receive(2.0)}, "34")

-- A prefix counts towards a number of bytes.
same({far:receive(5, "abc")}, "abc56")
same({far:receive(2, "abc")}, "abc")
same({far:receive(2)}, "78")
near:close()
same({far:receive("*a", "the ")}, "the rest")
assert(not far:dirty())
same({far:receive("*a")}, nil, "closed", "")
same({far:receive()}, nil, "closed", "")
same({far:receive(1, "")}, nil, "closed", "")

-- The end of the stream gives what there was as a partial result. A huge count reserves nothing.
for _, pattern in ipairs {"*l", 100, math.maxinteger, math.huge} do
  near, far = support.pair()
  near:send("tail")
  near:close()
  same({far:receive(pattern, "a ")}, nil, "closed", "a tail")
  far:close()
end

-- Lines that arrive in pieces, and that are longer than the buffer.
near, far = support.pair()
local long = support.bulk("line")
local sender = fiber.spawn(function()
  for piece in ("slow\r\nly\n"):gmatch(".") do
    near:send(piece)
    fiber.sleep(0.001)
  end
  for index = 1, 3000 do near:send("line " .. index .. "\n") end
  near:send(long .. "\n" .. long .. long)
  near:shutdown("send")
end)
same({far:receive()}, "slow")
same({far:receive()}, "ly")
for index = 1, 3000 do assert(far:receive() == "line " .. index) end
same({far:receive()}, long)
same({far:receive(#long)}, long)
same({far:receive("*a")}, long)
assert(sender:join())

-- The other direction is still open.
far:send("answer\n")
same({near:receive()}, "answer")

for _, pattern in ipairs {"l", "*x", "", -1, 0 / 0, {}} do
  expect.failure("invalid receive pattern", far.receive, far, pattern)
end
