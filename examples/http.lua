-- The protocol side of http-server.lua: HTTP/1.0 and 1.1 with keep-alive, for bodies that have a Content-Length.
local fiber = require "fiber"

local http = {}

local IDLE_SECONDS, MOST_HEADERS, LONGEST_BODY = 60, 100, 1 << 20

local REASONS = {
  [200] = "OK",
  [400] = "Bad Request",
  [404] = "Not Found",
  [413] = "Content Too Large",
  [431] = "Request Header Fields Too Large",
  [500] = "Internal Server Error",
  [501] = "Not Implemented",
}

-- Gives a request; or nil and the status to refuse it with; or nothing if the client has gone.
local function read_request(client)
  local line = client:receive()
  if line == "" then line = client:receive() end
  if not line then return end
  local method, target, version = line:match("^(%u+) (%S+) HTTP/(1%.[01])$")
  if not method then return nil, 400 end

  local headers = {}
  for count = 0, math.huge do
    line = client:receive()
    if not line then return end
    if line == "" then break end
    if count == MOST_HEADERS then return nil, 431 end
    local name, value = line:match("^([^%s:]+):[ \t]*(.*)")
    if not name then return nil, 400 end
    name, value = name:lower(), value:match("^.*[^ \t]") or ""
    headers[name] = headers[name] and headers[name] .. ", " .. value or value
  end

  if headers["transfer-encoding"] then return nil, 501 end
  local length = tonumber((headers["content-length"] or "0"):match("^%d+$") or "")
  if not length then return nil, 400 end
  if length > LONGEST_BODY then return nil, 413 end
  if headers.expect == "100-continue" then client:send("HTTP/1.1 100 Continue\r\n\r\n") end
  local body = length == 0 and "" or client:receive(length) -- asking for no bytes would wait for one
  if not body then return end

  local path, query = target:match("^([^?]*)%??(.*)")
  return {method = method, path = path, query = query, version = version, headers = headers, body = body}
end

local function wants_keep_alive(request)
  local connection = (request.headers.connection or ""):lower()
  if request.version == "1.0" then return connection:find("keep-alive", 1, true) ~= nil end
  return not connection:find("close", 1, true)
end

local function respond(client, status, body, keep_alive, is_head)
  local reason = REASONS[status] or ""
  body = body or reason .. "\n"
  local head = ("HTTP/1.1 %d %s\r\nContent-Type: text/plain\r\nContent-Length: %d\r\nConnection: %s\r\n\r\n")
    :format(status, reason, #body, keep_alive and "keep-alive" or "close")
  return client:send(is_head and head or head .. body)
end

local function converse(accepted, handler)
  local client <close> = accepted
  client:settimeout(IDLE_SECONDS)
  client:setoption("tcp-nodelay", true)
  repeat
    local request, refusal = read_request(client)
    if not request then return refusal and respond(client, refusal) end

    local keep_alive, is_head = wants_keep_alive(request), request.method == "HEAD"
    if is_head then request.method = "GET" end
    local succeeded, status, body = xpcall(handler, debug.traceback, request)
    if not succeeded then
      io.stderr:write(tostring(status), "\n")
      status = 500
    end
  until not (respond(client, status, body, keep_alive, is_head) and keep_alive)
end

-- Serves until the server socket is closed. The handler takes a request, and returns a status and a body.
function http.serve(server, handler)
  while true do
    local client, message = server:accept()
    if client then
      fiber.spawn(converse, client, handler)
    elseif message == "closed" then
      return
    else
      -- The process is probably out of descriptors, and gets some back as connections end.
      io.stderr:write("cannot accept: ", message, "\n")
      fiber.sleep(0.1)
    end
  end
end

return http
