local expect, files = require "_expect", require "_files"
local values = expect.values
if not files.isUnix then return end

local scratch <close> = files.scratch()
values(io.open(scratch.name .. "/inside"))(nil, scratch.name .. "/inside: Not a directory", 20)
values(io.open("/", "w"))(nil, "/: Is a directory", 21)
do
  local folder <close> = assert(io.open "/")
  values(folder:read(0))(nil, "Is a directory", 21)
end
values(loadfile "/")(nil, "cannot read /: Is a directory")

local full = io.open("/dev/full", "w")
if full then
  values(full:write "x":flush())(nil, "No space left on device", 28)
  values(full:write "x":close())(nil, "No space left on device", 28)

  -- Only Linux has that device, and it takes any bytes as a name. These two differ in a byte that is not UTF-8.
  local acute, grave = scratch.name .. " caf\xE9", scratch.name .. " caf\xE8"
  io.open(acute, "w"):close()
  values(io.open(grave), os.remove(acute))(nil, true)
end

values(os.execute "exit 129")(nil, "exit", 129)
values(os.execute "kill -s TERM $$")(nil, "signal", 15)
values(io.popen "kill -s KILL $$":close())(nil, "signal", 9)

-- A child has SIGPIPE in its default state, and none of the script's files.
local pipe = io.popen "(yes | head -n 1) 2>&1"
values(pipe:read "a", pipe:close())("y\n", true, "exit", 0)
local writer = io.popen("cat > /dev/null", "w")
local holder = io.popen("cat > /dev/null", "w")
values(writer:close(), holder:close())(true, true, "exit", 0)
