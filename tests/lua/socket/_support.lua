local socket = require "socket"
local support = {}

-- Asserts that a call gave exactly these results. Trailing nils do not count.
function support.same(results, ...)
  for index = 1, math.max(select("#", ...), 4) do
    local expected = select(index, ...)
    if results[index] ~= expected then
      error(("result %d is %s, not %s"):format(index, tostring(results[index]):sub(1, 80), tostring(expected):sub(1, 80)), 2)
    end
  end
end

function support.listen()
  local server = assert(socket.bind("127.0.0.1", 0))
  return server, (select(2, server:getsockname()))
end

-- The two ends of a connection. Small buffers make a sender wait sooner.
function support.pair()
  local server <close>, port = support.listen()
  assert(server:setoption("recv-buffer-size", 65536))
  local near = assert(socket.connect("127.0.0.1", port))
  assert(near:setoption("send-buffer-size", 65536))
  return near, assert(server:accept())
end

-- More than a pair's buffers hold, and with no short period, so that a lost or repeated byte shows.
function support.bulk(tag)
  local blocks = {}
  for index = 1, 1500 do blocks[index] = (tag .. index .. ";"):rep(200) end
  return table.concat(blocks)
end

return support
