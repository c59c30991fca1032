local fiber = require "fiber"
local socket = require "socket"
local support = require "_support"
local same = support.same

-- The clock counts from 1970, in steps far below a millisecond.
assert(math.type(socket.gettime()) == "float" and socket.gettime() > 1e9)
local fine = false
for _ = 1, 1000 do
  local microseconds = socket.gettime() % 0.001 * 1e6
  fine = fine or (microseconds > 10 and microseconds < 990)
  if not fine then socket.sleep(0.0013) end
end
assert(fine)

-- Sleeping parks only the fiber.
local ran
fiber.spawn(function() ran = true end)
socket.sleep(0.001)
assert(ran)

same({socket.skip(2, "a", "b", "c", "d")}, "c", "d")
assert(select("#", socket.skip(5, "a")) == 0)

same({socket.try(1, 2, 3)}, 1, 2, 3)
local log = {}
local try = socket.newtry(function()
  socket.sleep(0)
  log[#log + 1] = "finalized"
end)
local guarded = socket.protect(function(...)
  local _ <close> = setmetatable({}, {__close = function() log[#log + 1] = "closed" end})
  socket.sleep(0)
  return try(...)
end)
same({guarded("a", "b")}, "a", "b")
same({guarded(nil, "refused")}, nil, "refused")
assert(table.concat(log, " ") == "closed finalized closed")
same({socket.protect(socket.try)(false, "direct")}, nil, "direct")
assert(tostring(select(2, pcall(socket.try, nil, "readable"))) == "readable")

-- Other errors pass through.
local other = {}
same({pcall(socket.protect(error), other)}, false, other)

same({socket.BLOCKSIZE, socket._SETSIZE, socket._SOCKETINVALID}, 2048, 1024, -1)
