local fiber = require "fiber"
local http = require "http"
local socket = require "socket"

local server = assert(socket.bind("127.0.0.1", 0))
local address, port = server:getsockname()
local arrived, gate = 0, fiber.channel()
local serving = fiber.spawn(http.serve, server, function(request)
  if request.path == "/fail" then error("the handler failed") end
  if request.path == "/gate" then
    arrived = arrived + 1
    if arrived == 50 then gate:close() end
    gate:receive()
  end
  return 200, table.concat({request.path, request.query, request.headers.tag or "", request.body}, "|")
end)

local function send(text)
  local client = assert(socket.connect(address, port))
  assert(client:send(text))
  return client
end

local function read_response(client, has_no_body)
  local status, length = client:receive():match("^HTTP/1.1 (%d+)"), nil
  repeat
    local line = client:receive()
    length = length or line:match("^Content%-Length: (%d+)")
  until line == ""
  return status .. " " .. (has_no_body and length or length == "0" and "" or client:receive(length))
end

local function is_closed(client) return select(2, client:receive()) == "closed" end

-- One connection serves several requests, even if they come at once, until it is asked to close.
local client = send("GET /a?x=1 HTTP/1.1\r\nTAG:  t \r\n\r\nPOST /b HTTP/1.1\r\nContent-Length: 4\r\n\r\nbodyHEAD /c HTTP/1.1\r\n\r\n")
assert(read_response(client) == "200 /a|x=1|t|")
assert(read_response(client) == "200 /b|||body")
assert(read_response(client, true) == "200 5")
client:send("GET /fail HTTP/1.1\r\n\r\nGET / HTTP/1.1\r\nConnection: close\r\n\r\n")
assert(read_response(client):find("^500") and read_response(client) == "200 /|||" and is_closed(client))

client = send("GET / HTTP/1.0\r\nConnection: Keep-Alive\r\n\r\nGET / HTTP/1.0\r\n\r\n")
assert(read_response(client) == read_response(client) and is_closed(client))

for text, status in pairs {
  ["nonsense\r\n"] = "400",
  ["GET / HTTP/1.1\r\nno colon\r\n"] = "400",
  ["POST / HTTP/1.1\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\n"] = "400",
  ["POST / HTTP/1.1\r\nContent-Length: 99999999999999999999\r\n\r\n"] = "413",
  ["GET / HTTP/1.1\r\n" .. ("a: b\r\n"):rep(101)] = "431",
  ["POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n"] = "501",
} do
  client = send(text)
  assert(read_response(client):sub(1, 3) == status and is_closed(client), text)
end

-- No answer comes until all the requests are in their handlers.
local clients = {}
for index = 1, 50 do clients[index] = send("GET /gate?" .. index .. " HTTP/1.1\r\n\r\n") end
for index, waiting in ipairs(clients) do
  assert(read_response(waiting) == "200 /gate|" .. index .. "||")
  waiting:close()
end

server:close()
assert(serving:join())
