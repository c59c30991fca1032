-- An HTTP/1.1 server with keep-alive, written as straight-line code with a fiber for each connection.
--
--   perilune examples/http-server.lua [PORT]
--   curl -d hello http://127.0.0.1:8080/echo
package.path = arg[0]:gsub("[^/\\]*$", "?.lua;", 1) .. package.path

local fiber = require "fiber"
local http = require "http"
local socket = require "socket"

local routes = {
  ["GET /"] = function() return 200, "Hello from Perilune\n" end,
  ["POST /echo"] = function(request) return 200, request.body end,
  ["GET /slow"] = function()
    fiber.sleep(1)
    return 200, "Other requests were served meanwhile\n"
  end,
}

local server <close> = assert(socket.bind("127.0.0.1", arg[1] or 8080))
print(("Listening on http://%s:%d/"):format(server:getsockname()))

http.serve(server, function(request)
  local route = routes[request.method .. " " .. request.path]
  if not route then return 404 end
  return route(request)
end)
