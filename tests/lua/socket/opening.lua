local expect = require "_expect"
local socket = require "socket"
local support = require "_support"
local same, fails = support.same, expect.failure

-- A master becomes a server or a client.
local server = socket.tcp()
assert(tostring(server):find("^tcp{master}: 0x%x+$") and type(server) == "userdata")
same({server:getsockname()}, "0.0.0.0", 0, "inet")
assert(not server:listen())
same({server:bind("127.0.0.1", 0)}, 1)
assert(not server:bind("127.0.0.1", 0))
local address, port, family = server:getsockname()
assert(address == "127.0.0.1" and math.type(port) == "integer" and port > 0 and family == "inet")

-- The port is ours, and nothing listens on it yet.
same({socket.connect(address, port)}, nil, "connection refused")
local client = socket.tcp4()
same({client:setoption("keepalive", true)}, 1)
same({client:connect(address, port)}, nil, "connection refused")
same({client:getoption("error")}, nil)
same({client:send("x")}, nil, "closed", 0)
same({client:receive()}, nil, "closed", "")

-- The client may try again, and keeps its options.
same({server:listen(8)}, 1)
same({client:connect(address, tostring(port))}, 1)
assert(client:getoption("keepalive") == true and client:getoption("error") == nil)
assert(tostring(server):find("^tcp{server}") and tostring(client):find("^tcp{client}"))
local accepted = assert(server:accept())
same({client:getpeername()}, address, port, "inet")
same({accepted:getpeername()}, client:getsockname())
same({accepted:getfamily()}, "inet4")
same({socket.bind(address, port)}, nil, "address already in use")

-- A client can choose its own address.
local bound = socket.tcp()
assert(bound:bind(address, 0))
local _, own_port = bound:getsockname()
assert(bound:connect(address, port))
same({server:accept():getpeername()}, address, own_port, "inet")
local chosen = assert(socket.connect(address, port, address, 0, "inet"))
same({server:accept():getpeername()}, chosen:getsockname())

-- Names are resolved, within the socket's family. None of these reaches a name server.
local named = assert(socket.connect4("localhost", port))
same({named:getpeername()}, address, port, "inet")
same({socket.connect6(address, port)}, nil, "host not found")
same({socket.tcp6():getfamily()}, "inet6")
for _, host in ipairs {"", "*", "localhost\0", ("x"):rep(300)} do
  same({socket.connect(host, port)}, nil, "host not found")
end

fails("port out of range", socket.connect, address, 65536)
fails("port out of range", socket.bind, address, -1)
fails("string expected", socket.bind)
fails("tcp{client} expected, got tcp{server}", server.send, server, "x")
fails("tcp{server} expected, got tcp{client}", client.accept, client)
fails("tcp{master} expected, got tcp{client}", client.listen, client)
fails("tcp{any} expected, got table", client.close, {})
fails("invalid option", client.shutdown, client, "sideways")

-- Every method of a closed socket answers.
local master = socket.tcp()
for _, closed in ipairs {master, client, server} do
  same({closed:close()}, 1)
  same({closed:close()}, 1)
  same({closed:getsockname()}, nil, "closed")
  same({closed:getpeername()}, nil, "closed")
  same({closed:setoption("keepalive", true)}, nil, "closed")
  same({closed:getoption("keepalive")}, nil, "closed")
end
same({master:listen()}, nil, "closed")
same({server:accept()}, nil, "closed")
same({client:shutdown()}, 1)

-- A variable that goes out of scope closes its socket, and so does the collector.
local near, far = support.pair()
do local _ <close> = near end
same({far:receive()}, nil, "closed", "")
far = (function() return select(2, support.pair()) end)()
collectgarbage()
same({far:receive()}, nil, "closed", "")
