-- A count hook that lets other fibers run shares the time between loops that never wait themselves.
local expect = require "_expect"
local fiber = require "fiber"

local turns = {}
local function busy(name)
  debug.sethook(function()
    turns[#turns + 1] = name
    fiber.yield()
  end, "", 1000)
  for _ = 1, 3500 do end
  return name
end
local a, b = fiber.spawn(busy, "a"), fiber.spawn(busy, "b")
a:join()
b:join()
expect.values(table.concat(turns))("ababab")

-- The hook's function is kept in the registry, where a script can reach it.
local heard = 0
debug.sethook(function() heard = heard + 1 end, "l")
debug.getregistry()._HOOKKEY = nil
debug.sethook()
expect.values(heard)(1)
