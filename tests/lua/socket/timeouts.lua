local expect = require "_expect"
local fiber = require "fiber"
local socket = require "socket"
local support = require "_support"
local same = support.same

local near, far = support.pair()
same({far:gettimeout()}, -1, -1)
same({far:settimeout(2)}, 1)
far:settimeout(3, "t")
same({far:gettimeout()}, 2, 3)
far:settimeout(nil, "total")
expect.failure("invalid timeout mode", far.settimeout, far, 1, "x")
expect.failure("NaN", far.settimeout, far, 0 / 0)

-- A timeout hands over what has arrived, and the next call takes it as its prefix.
for _, case in ipairs {{0, "b"}, {0.002, "b"}, {0.002, "t"}} do
  far:settimeout(nil)
  far:settimeout(table.unpack(case))
  same({far:receive()}, nil, "timeout", "")
  near:send("par")
  socket.select({far})
  same({far:receive()}, nil, "timeout", "par")
  same({far:receive("*l", "par")}, nil, "timeout", "par")
  near:send("tial\n")
  socket.select({far})
  same({far:receive("*l", "par")}, "partial")
  far:settimeout(nil, "t")
end

-- A peer that keeps sending a little does not hold a call past its timeout.
local dripper = fiber.spawn(function()
  while near:send(".") do fiber.sleep(0.001) end
end)
far:settimeout(0.02)
assert(select(2, far:receive()) == "timeout")
dripper:cancel()

-- No byte is lost when timeouts race with arrivals.
near, far = support.pair()
near:setoption("tcp-nodelay", true)
far:settimeout(0.001)
fiber.spawn(function()
  for index = 1, 40 do
    near:send(index .. ",")
    fiber.sleep(0.001)
  end
  near:send("\n")
end)
local line, partial
repeat
  local message
  line, message, partial = far:receive("*l", partial)
  assert(line or message == "timeout")
until line
local expected = 0
for number in line:gmatch("(%d+),") do
  expected = expected + 1
  assert(tonumber(number) == expected)
end
assert(expected == 40)

-- A client that arrives after an accept has timed out goes to the next accept.
local server, port = support.listen()
for _, timeout in ipairs {0, 0.002} do
  server:settimeout(timeout)
  same({server:accept()}, nil, "timeout")
  local client <close> = assert(socket.connect("127.0.0.1", port))
  socket.select({server})
  local accepted <close> = assert(server:accept())
  same({accepted:getpeername()}, client:getsockname())
  same({accepted:gettimeout()}, -1, -1)
end

-- A connect goes on after its timeout, and its outcome is told once.
local client = socket.tcp()
client:settimeout(0)
local connected, message = client:connect("127.0.0.1", port)
if not connected then
  assert(message == "timeout")
  assert(select(2, socket.select(nil, {client}))[1] == client)
  same({client:connect("127.0.0.1", port)}, 1)
end
same({client:connect("127.0.0.1", port)}, nil, "already connected")
