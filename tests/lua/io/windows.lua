-- What scripts expect of Windows. Other systems have neither cmd nor text mode: unix.lua and processes.lua are for them.
local expect, files, fiber = require "_expect", require "_files", require "fiber"
local values = expect.values
if files.isUnix then return end

require "_text-mode"

local function output(command)
  local pipe <close> = io.popen(command)
  return pipe:read "a"
end

-- Commands go to cmd as they are, so one that starts with a quote is wrapped in another pair.
local scratch <close> = files.scratch()
values(os.execute())(true)
values(os.execute "exit 0")(true, "exit", 0)
values(os.execute "exit 300")(nil, "exit", 300)
values(output(('""%s" /c echo quoted"'):format(os.getenv "COMSPEC")))("quoted\n")

local reader = io.popen "echo 1&echo two&exit 4"
values(reader:read("n", "L", "l", "l"))(1, "\n", "two", nil)
values(reader:close())(nil, "exit", 4)

local writer = io.popen(('more > "%s"'):format(scratch.name), "w")
values(writer:write "line\n":close())(true, "exit", 0)
assert(scratch:contents():find "^line\r\n")

-- The child goes on only when another fiber removes the file, which it can do only if the first is parked.
local batch <close> = files.scratch(('@echo off\r\n:again\r\nif exist "%s" goto again\r\nexit 5\r\n'):format(scratch.name))
assert(os.rename(batch.name, batch.name .. ".cmd"))
batch.name = batch.name .. ".cmd"
local waiter = fiber.spawn(os.execute, ('""%s""'):format(batch.name))
fiber.yield()
os.remove(scratch.name)
values(waiter:join())(true, nil, "exit", 5)

-- Either slash separates folders, and names are UTF-8 in any code page.
local folder = scratch.name .. " Ünï 日本 🌙"
assert(os.execute(('mkdir "%s"'):format(folder)))
assert(io.open(folder .. "/модуль.lua", "w")):write "return 7":close()
values(dofile(folder .. "\\МОДУЛЬ.LUA"))(7)
values(package.searchpath("модуль", folder .. "\\?.lua"))(folder .. "\\модуль.lua")
values(io.open(folder))(nil, folder .. ": Permission denied", 13)
values(os.remove(folder))(nil, folder .. ": Directory not empty", 41)
values(io.open(folder .. "\\no\\such", "w"))(nil, folder .. "\\no\\such: No such file or directory", 2)
values(io.open(folder .. "\\wh?t", "w"))(nil, folder .. "\\wh?t: Invalid argument", 22)

-- Other bytes are in the system's code page, so these two names differ. They are relative, as the scratch folder's name may be UTF-8.
local acute, grave = "perilune-test-\xE9\xE9", "perilune-test-\xE8\xE8"
values(os.rename(folder .. "/модуль.lua", acute))(true)
assert(not io.open(grave))
values(os.remove(acute), os.remove(folder))(true, true)

do
  local nothing <close> = assert(io.open("NUL", "r+"))
  values(nothing:write "x":flush(), nothing:read "a")(true, "")
end
values(os.getenv "comspec")(os.getenv "COMSPEC")

-- Modules are looked for beside the program, and then in the current folder.
local program = package.path:match "(%a:\\[^;]*)\\lua\\%?%.lua;"
assert(package.path:find(program .. "\\?\\init.lua;" .. program .. "\\..\\share\\lua\\5.4\\?.lua;", 1, true))
assert(package.path:find ";%.\\%?%.lua;%.\\%?\\init%.lua$" and package.cpath:find(program .. "\\?.dll;", 1, true))
