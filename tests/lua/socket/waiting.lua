local fiber = require "fiber"
local perilune = require "perilune"
local socket = require "socket"
local support = require "_support"
local same = support.same

-- What is already possible parks nothing.
local near, far = support.pair()
near:send("first\n")
socket.select({far})
local waits = perilune.stats().wait_io_exits
assert(far:send("back\n") and far:receive() == "first")
support.listen():close()
assert(perilune.stats().wait_io_exits == waits)

-- A cancelled fiber takes no bytes with it, however many it has seen.
for _, pattern in ipairs {"*l", "*a", 100} do
  near:send("half")
  socket.select({far})
  local reader = fiber.spawn(far.receive, far, pattern)
  fiber.yield()
  assert(far:dirty())
  reader:cancel()
  same({reader:join()}, false, "cancelled")
  near:send(" and half\n")
  same({far:receive()}, "half and half")
end

-- Nor a client.
local server, port = support.listen()
local acceptor = fiber.spawn(server.accept, server)
fiber.yield()
acceptor:cancel()
assert(socket.connect("127.0.0.1", port)):send("kept\n")
same({server:accept():receive()}, "kept")

-- Fibers that share a socket get whole lines and whole clients.
local readers, acceptors, seen = {}, {}, {}
for index = 1, 5 do
  readers[index] = fiber.spawn(far.receive, far)
  acceptors[index] = fiber.spawn(function() return server:accept():receive() end)
end
for index = 1, 5 do
  near:send("line ")
  assert(socket.connect("127.0.0.1", port)):send("client " .. index .. "\n")
  near:send(index .. "\n")
end
for index = 1, 5 do
  seen[select(2, readers[index]:join())] = true
  seen[select(2, acceptors[index]:join())] = true
end
for index = 1, 5 do assert(seen["line " .. index] and seen["client " .. index]) end

-- Closing wakes everyone who waits on a socket.
near, far = support.pair()
far:send("some")
socket.select({near})
local data = support.bulk("x")
local reader, selector = fiber.spawn(near.receive, near, "*a"), fiber.spawn(socket.select, {server})
local sender, queued = fiber.spawn(near.send, near, data), fiber.spawn(near.send, near, "more")
acceptor = fiber.spawn(server.accept, server)
fiber.yield()
near:close()
server:close()
same({reader:join()}, true, nil, "closed", "some")
same({queued:join()}, true, nil, "closed", 0)
same({acceptor:join()}, true, nil, "closed")
assert(select(2, selector:join())[1] == server)

-- What was sent before the close still arrives.
local _, done, message, last = sender:join()
assert(done == nil and message == "closed")
same({far:receive("*a")}, data:sub(1, last))

-- A wait is invisible to a coroutine and to a library that called back.
near, far = support.pair()
fiber.spawn(function()
  for line in function() return far:receive() end do far:send(line:upper() .. "\n") end
end)
local shout = coroutine.wrap(function(text)
  return (text:gsub("%a+", function(word)
    near:send(word .. "\n")
    return near:receive()
  end))
end)
assert(shout("over the wire") == "OVER THE WIRE")
near:close()
