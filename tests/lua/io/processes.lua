local expect, files, fiber = require "_expect", require "_files", require "fiber"
local values = expect.values
if not files.isUnix then return end

local scratch <close> = files.scratch()
values(os.execute())(true)
values(os.execute "true")(true, "exit", 0)
values(os.execute "exit 3")(nil, "exit", 3)
expect.failure("invalid mode", io.popen, "true", "rw")

local reader = io.popen "echo 1; echo two; exit 4"
values(reader:read("n", "L", "l", "l"))(1, "\n", "two", nil)
values(reader:seek())(nil, "Illegal seek", 29)
values(reader:close())(nil, "exit", 4)

local writer = io.popen("tr a-z A-Z > " .. scratch.name, "w")
values(writer:write "shout":close())(true, "exit", 0)
values(scratch:contents())("SHOUT")

-- A child sees what the script has written, flushed or not.
do
  local file <close> = scratch:open "w":write "buffered"
  values(os.execute("test -s " .. scratch.name))(true, "exit", 0)
end

-- Each child goes on only when another fiber removes the file, which it can do only if the first is parked.
local gate = ("while test -e %s; do sleep 0.01; done; "):format(scratch.name)
local function behindGate(action)
  scratch:open "w":close()
  local waiter = fiber.spawn(action)
  fiber.yield()
  os.remove(scratch.name)
  return select(2, waiter:join())
end

values(behindGate(function() return os.execute(gate .. "exit 5") end))(nil, "exit", 5)
values(behindGate(function() return io.popen(gate .. "exit 6"):close() end))(nil, "exit", 6)
values(behindGate(function()
  local pipe <close> = io.popen("printf 'first\\n12'; " .. gate .. "printf '34 rest'")
  return pipe:read("l", "n", "a")
end))("first", 1234, " rest")
