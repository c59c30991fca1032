local fiber = require "fiber"
local socket = require "socket"
local support = require "_support"
local same = support.same

local server <close>, port = support.listen()
local address = "127.0.0.1"
same({server:connect(address, port)}, nil, "already connected")

-- A closed socket can connect again, and has nothing of its last connection.
local client <close> = socket.tcp()
same({client:setpeername(address, port)}, 1)
local first <close> = assert(server:accept())
assert(client:setoption("send-buffer-size", 65536))
first:send("old")
same({client:receive(1)}, "o")

-- Those who waited on that one do not go on with the next.
local receiver, sender = fiber.spawn(client.receive, client), fiber.spawn(client.send, client, support.bulk("x"))
fiber.yield()
client:close()
same({client:connect(address, port)}, 1)
local second <close> = assert(server:accept())
second:send("new\n")
same({receiver:join()}, true, nil, "closed", "")
assert(select(3, sender:join()) == "closed")
same({client:receive()}, "new")
client:send("only this")
client:close()
same({second:receive("*a")}, "only this")

-- A closed master can bind again.
local master <close> = socket.tcp()
assert(master:bind(address, 0))
master:close()
same({master:setsockname(address, 0)}, 1)
same({master:listen(2.5)}, 1)
assert(socket.connect(address, (select(2, master:getsockname())))):close()
