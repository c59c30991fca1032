local expect = require "_expect"
local fiber = require "fiber"
local socket = require "socket"
local support = require "_support"

local near, far = support.pair()
local server, port = support.listen()
for _, timeout in ipairs {0, 0.002} do
  local readable, writable, message = socket.select({near, far, server, socket.tcp()}, nil, timeout)
  assert(next(readable) == nil and next(writable) == nil and message == "timeout")
end
assert(select(3, socket.select(nil, nil, 0.001)) == "timeout")

-- Each result is a list, in which a socket is also the key of its index.
local readable, writable, message = socket.select({far}, {near, far, near})
assert(#readable == 0 and #writable == 2 and writable[2] == far and writable[far] == 2 and message == nil)

-- It waits for input, and counts what the socket has buffered.
fiber.spawn(near.send, near, "a\nb\n")
assert(socket.select({near, server, far})[1] == far)
assert(far:receive() == "a" and socket.select({far}, nil, 0)[far] and far:receive() == "b")

fiber.spawn(socket.connect, "127.0.0.1", port)
assert(socket.select({far, server})[1] == server)
server:settimeout(0)
assert(server:accept())

-- It waits for room to send.
local data = support.bulk("x")
near:settimeout(0)
local last = select(3, near:send(data))
local reader = fiber.spawn(far.receive, far, last)
assert(select(2, socket.select(nil, {near}))[near])
assert(select(2, reader:join()) == data:sub(1, last))

-- A socket that is closed is left out, and its peer has the end to read.
near:close()
readable = socket.select({near, far})
assert(#readable == 1 and readable[1] == far)

expect.failure("list of sockets expected", socket.select, {far, "far"})
expect.failure("table expected", socket.select, far)
