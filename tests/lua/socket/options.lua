local expect = require "_expect"
local socket = require "socket"
local support = require "_support"
local same, fails = support.same, expect.failure

local near, far = support.pair()
for _, name in ipairs {"keepalive", "tcp-nodelay", "reuseaddr"} do
  for _, value in ipairs {true, false} do
    same({near:setoption(name, value)}, 1)
    same({near:getoption(name)}, value)
  end
  fails("boolean expected", near.setoption, near, name, 1)
end
for _, name in ipairs {"tcp-keepidle", "tcp-keepintvl", "tcp-keepcnt"} do
  same({near:setoption(name, 7)}, 1)
  same({near:getoption(name)}, 7)
end

-- The system may round a buffer's size up.
assert(near:setoption("recv-buffer-size", 20000) and near:getoption("recv-buffer-size") >= 20000)
assert(not near:setoption("tcp-keepcnt", -5) and near:getoption("tcp-keepcnt") == 7)
fails("unsupported option 'speed'", near.setoption, near, "speed", true)
fails("unsupported option 'speed'", near.getoption, near, "speed")
fails("timeout = seconds} expected", near.setoption, near, "linger", {on = true})

-- A close that lingers returns while the peer has yet to read, and loses nothing.
assert(near:getoption("linger").on == false)
assert(near:setoption("linger", {on = true, timeout = 3600}))
local linger = near:getoption("linger")
assert(linger.on == true and linger.timeout == 3600)
near:settimeout(0)
local data = support.bulk("x")
local _, message, last = near:send(data)
assert(message == "timeout")
near:close()
same({far:receive("*a")}, data:sub(1, last))

-- One that does not linger at all resets the connection, which the peer sees as closed.
near, far = support.pair()
assert(near:setoption("linger", {on = true, timeout = 0}))
near:close()
same({far:receive()}, nil, "closed", "")
same({far:send("x")}, nil, "closed", 0)

-- "reuseaddr" does not let a second server take a port that is in use.
local first, second = socket.tcp(), socket.tcp()
assert(first:setoption("reuseaddr", true) and second:setoption("reuseaddr", true))
assert(first:bind("127.0.0.1", 0) and first:listen())
same({second:bind(first:getsockname())}, nil, "address already in use")

-- "reuseport" does.
first, second = socket.tcp(), socket.tcp()
assert(first:setoption("reuseport", true) and second:setoption("reuseport", true))
assert(first:bind("127.0.0.1", 0) and first:listen())
assert(second:bind(first:getsockname()) and second:listen())

-- A server that socket.bind made has "reuseaddr", and so have its clients.
near, far = support.pair()
assert(support.listen():getoption("reuseaddr") and far:getoption("reuseaddr") and not near:getoption("reuseaddr"))

-- Numbers convert as elsewhere in LuaSocket.
assert(near:setoption("tcp-keepidle", 15 / 2) and near:getoption("tcp-keepidle") == 7)
assert(near:setoption("linger", {on = true, timeout = "2"}) and near:getoption("linger").timeout == 2)
