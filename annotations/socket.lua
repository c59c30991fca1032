---@meta socket

---The TCP part of LuaSocket. A call that has to wait parks its fiber.
local socket = { _VERSION = "LuaSocket 3.1.0", BLOCKSIZE = 2048, _SETSIZE = 1024, _SOCKETINVALID = -1 }

---@alias socket.Family "inet4" | "inet6"

---@alias socket.Option "keepalive" | "tcp-nodelay" | "reuseaddr" | "reuseport" | "ipv6-v6only" | "linger"
---| "tcp-keepidle"
---| "tcp-keepintvl"
---| "tcp-keepcnt"
---| "recv-buffer-size"
---| "send-buffer-size"

---A master socket, until `connect` makes it a client or `listen` a server.
---@class socket.Tcp
local Tcp = {}

---@param host string
---@param port integer
---@return number? ok
---@return string? error
function Tcp:bind(host, port) end

---@param backlog? integer
---@return number? ok
---@return string? error
function Tcp:listen(backlog) end

---After a timeout, call it again to go on waiting.
---@param host string
---@param port integer
---@return number? ok
---@return string? error
function Tcp:connect(host, port) end

Tcp.setsockname, Tcp.setpeername = Tcp.bind, Tcp.connect

---Waits for a client.
---@return socket.Tcp?
---@return string? error
function Tcp:accept() end

---Sends `data:sub(i, j)`.
---@param data string
---@param i? integer
---@param j? integer
---@return integer? last the index of the last byte sent
---@return string? error
---@return integer? partial that index, after a failure
function Tcp:send(data, i, j) end

---Receives a line (the default), everything, or a count of bytes.
---@param pattern? "*l" | "*a" | integer
---@param prefix? string
---@return string? data
---@return string? error
---@return string? partial
function Tcp:receive(pattern, prefix) end

---@param side? "receive" | "send" | "both"
---@return number? ok
---@return string? error
function Tcp:shutdown(side) end

---Limits each call. `nil` is no limit, and 0 never waits.
---@param seconds? number
---@param mode? "b" | "t"
---@return number ok
function Tcp:settimeout(seconds, mode) end

---@return number block
---@return number total
function Tcp:gettimeout() end

---@param name socket.Option
---@param value boolean | integer | { on: boolean, timeout: integer }
---@return number? ok
---@return string? error
function Tcp:setoption(name, value) end

---@param name socket.Option | "error"
---@return any value
---@return string? error
function Tcp:getoption(name) end

---@return string? address
---@return integer | string port_or_error
---@return socket.Family? family
function Tcp:getsockname() end

---@return string? address
---@return integer | string port_or_error
---@return socket.Family? family
function Tcp:getpeername() end

---@return socket.Family
function Tcp:getfamily() end

---Whether received bytes are buffered.
---@return boolean
function Tcp:dirty() end

---Wakes every fiber that waits on the socket.
---@return number ok
function Tcp:close() end

---Makes a master socket.
---@return socket.Tcp?
---@return string? error
function socket.tcp() end

---@return socket.Tcp?
---@return string? error
function socket.tcp4() end

---@return socket.Tcp?
---@return string? error
function socket.tcp6() end

---Makes a client.
---@param host string
---@param port integer
---@param local_host? string
---@param local_port? integer
---@param family? string
---@return socket.Tcp?
---@return string? error
function socket.connect(host, port, local_host, local_port, family) end

---@param host string
---@param port integer
---@param local_host? string
---@param local_port? integer
---@return socket.Tcp?
---@return string? error
function socket.connect4(host, port, local_host, local_port) end

---@param host string
---@param port integer
---@param local_host? string
---@param local_port? integer
---@return socket.Tcp?
---@return string? error
function socket.connect6(host, port, local_host, local_port) end

---Makes a server. Host `"*"` is every IPv4 interface, and port 0 is any free port.
---@param host string
---@param port integer
---@param backlog? integer
---@return socket.Tcp?
---@return string? error
function socket.bind(host, port, backlog) end

---Waits until some sockets are ready.
---@param readers? socket.Tcp[]
---@param writers? socket.Tcp[]
---@param seconds? number
---@return socket.Tcp[] readable
---@return socket.Tcp[] writable
---@return "timeout"? error
function socket.select(readers, writers, seconds) end

---@return number seconds since 1970
function socket.gettime() end

---@param seconds number
function socket.sleep(seconds) end

---Returns its arguments, or raises the second if the first is false or nil.
---@param ... any
---@return any ...
function socket.try(...) end

---Makes a `try` that calls `finalizer` before it raises.
---@param finalizer? function
---@return function
function socket.newtry(finalizer) end

---Wraps a function, so that what `try` raises in it becomes `nil, message`.
---@param f function
---@return function
function socket.protect(f) end

---Drops the first `count` of the other arguments.
---@param count integer
---@param ... any
---@return any ...
function socket.skip(count, ...) end

return socket
