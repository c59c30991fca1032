local expect, files = require "_expect", require "_files"
local values = expect.values
local scratch <close> = files.scratch "text"
local missing = scratch.name .. ".missing"

values(io.open(missing))(nil, missing .. ": No such file or directory", 2)
expect.failure("cannot open file '" .. missing .. "' (No such file or directory)", io.lines, missing)
expect.failure("cannot open file", io.input, missing)
for _, mode in ipairs{"", "x", "rw", "br", "rb+", "r++"} do expect.failure("invalid mode", io.open, scratch.name, mode) end

local file = scratch:open()
values(type(file), io.type(file), io.type "file", tostring(file):match "^file %(0x")("userdata", "file", nil, "file (0x")
values(file:write "x")(nil, "Bad file descriptor", 9)
values(file:close(), io.type(file), tostring(file))(true, "closed file", "file (closed)")
for _, method in ipairs{"close", "flush", "lines", "read", "seek", "setvbuf", "write"} do
  expect.failure("attempt to use a closed file", file[method], file)
  expect.failure("FILE* expected, got table", file[method], {})
end

file = scratch:open "a"
values(file:read())(nil, "Bad file descriptor", 9)
expect.failure("Bad file descriptor", file:lines())
do local _ <close> = file end
values(io.type(file))("closed file")

values(io.stdout:close())(nil, "cannot close standard file")
do local _ <close> = io.stderr end
values(io.type(io.stdout), io.type(io.stderr))("file", "file")

-- A file that is dropped is closed by its finalizer.
local function drop() scratch:open "w":write "finalized" end
drop()
collectgarbage()
values(scratch:contents())("finalized")

values(os.rename(scratch.name, missing))(true)
values(os.rename(scratch.name, missing))(nil, "No such file or directory", 2)
values(os.remove(missing))(true)
values(os.remove(missing))(nil, missing .. ": No such file or directory", 2)
