local fiber = require "fiber"
local socket = require "socket"
local support = require "_support"
local same = support.same

local function reset(peer)
  assert(peer:setoption("linger", {on = true, timeout = 0}))
  peer:close()
end

-- The far end has "half" in its buffer.
local function half_received()
  local near, far = support.pair()
  assert(far:setoption("send-buffer-size", 65536))
  near:send("half")
  same({far:receive(0)}, "")
  return near, far
end

-- A reset is never the end of "*a", whichever operation is the first to learn of it.
for _, learn in ipairs {
  function() end,
  function(far)
    while far:send("x") do fiber.yield() end
  end,
  function(far)
    repeat fiber.yield() until far:getoption("error") == "closed"
    same({far:getoption("error")}, nil)
    assert(not far:getpeername())
  end,
} do
  local near, far = half_received()
  reset(near)
  learn(far)
  same({far:receive("*a", "a ")}, nil, "closed", "a half")
  same({far:receive("*a")}, nil, "closed", "")
  far:close()
end

-- The same holds if it comes during a wait, for input or for room to send.
local bulk = support.bulk("x")
for round = 1, 20 do
  local near, far = half_received()
  local sender = round % 2 == 0 and fiber.spawn(far.send, far, bulk)
  local receiver = fiber.spawn(far.receive, far, "*a")
  fiber.yield()
  reset(near)
  same({receiver:join()}, true, nil, "closed", "half")
  assert(not sender or select(3, sender:join()) == "closed")
  far:close()
end

-- An orderly end is complete, though a send is held up, or though one has failed since.
local near, far = half_received()
local sender = fiber.spawn(far.send, far, bulk)
fiber.yield()
near:shutdown("send")
same({far:receive("*a")}, "half")
sender:cancel()
near, far = half_received()
near:close()
while far:send("x") do fiber.yield() end
same({far:receive("*a")}, "half")

-- Asking for no bytes tests the connection, and takes nothing.
near, far = support.pair()
far:settimeout(0)
same({far:receive(0)}, nil, "timeout", "")
same({far:receive(0, "kept")}, "kept")
far:settimeout(nil)
fiber.spawn(near.send, near, "x")
same({far:receive(0)}, "")
same({far:receive(1)}, "x")
near:close()
same({far:receive(0)}, nil, "closed", "")
far:close()
same({far:receive(0)}, nil, "closed", "")

-- A refusal that connect did not wait for is told once, by whatever comes next.
local silent <close> = socket.tcp4()
assert(silent:bind("127.0.0.1", 0))
local address, port = silent:getsockname()
for _, use in ipairs {
  function(client) return select(2, client:send("x")) end,
  function(client) return select(2, client:receive()) end,
  function(client) return select(2, client:connect(address, port)) end,
  function(client) return client:getoption("error") end,
} do
  local client <close> = socket.tcp()
  client:settimeout(0)
  same({client:connect(address, port)}, nil, "timeout")
  assert(select(2, socket.select(nil, {client}))[client])
  assert(use(client) == "connection refused")
  same({client:getoption("error")}, nil)
  same({client:send("x")}, nil, "closed", 0)
end
