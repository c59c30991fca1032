-- Text mode, which only Windows has. windows.lua runs this there, and a test of the host turns the mode on elsewhere.
local expect, files = require "_expect", require "_files"
local values = expect.values

local scratch <close> = files.scratch()
local function holding(bytes, mode)
  scratch:open "wb":write(bytes):close()
  return scratch:open(mode)
end

-- Every way to write text adds the carriage returns, even after one that is there.
scratch:open "w":write("a\n", 1, "\r\n"):close()
scratch:open "a":write "b\n":close()
scratch:open "ab":write "c\n":close()
values(scratch:contents())("a\r\n1\r\r\nb\r\nc\n")
io.output(scratch.name):write(("\n"):rep(50000)):close()
io.output(io.stdout)
assert(scratch:contents() == ("\r\n"):rep(50000))

-- Every way to read it drops them, but only before a line feed.
do
  local file <close> = holding("one\r\n2\r\nthree\r\r\nfour\rfive\nsix\r", "r")
  values(file:read("l", "n", 1, "L", "a"))("one", 2, "\n", "three\r\n", "four\rfive\nsix\r")
end
values(io.input(scratch.name):read())("one")
io.input():close()
io.input(io.stdin)
for line in io.lines(scratch.name) do values(line)("one") break end

-- A line end may lie across the end of any read.
for _, buffering in ipairs {"full", "no"} do
  for _, padding in ipairs {"", "x", "xx"} do
    local file <close> = holding(padding .. ("\r\r\n"):rep(buffering == "no" and 20 or 20000), "r")
    file:setvbuf(buffering)
    values(file:read(#padding))(padding)
    for line in file:lines "L" do assert(line == "\r\n") end
  end
end

-- Positions count the bytes on disk, however far reading has gone ahead.
do
  local file <close> = holding("ab\r\ncd\nef\r\ngh\r\n", "r+")
  values(file:read(), file:seek())("ab", 4)
  values(file:read(), file:seek())("cd", 7)
  values(file:seek("set", 3), file:read(0), file:seek(), file:read "L")(3, "", 3, "\n")
  values(file:read(), file:write "E\n":seek(), file:read "a")("cd", 10, "\ngh\n")
  values(file:seek "end")(15)
end
values(scratch:contents())("ab\r\ncd\nE\r\n\ngh\r\n")

-- Ctrl-Z ends a text file, and nothing changes a binary or a temporary one.
do
  local text <close>, bytes = holding("a\r\nb\26c\r\n", "r"), scratch:contents()
  values(text:read "a", text:read(0), text:seek(), bytes)("a\nb", nil, 4, "a\r\nb\26c\r\n")
  local temporary <close> = io.tmpfile():write(bytes)
  values(temporary:seek(), temporary:seek "set", temporary:read "a")(#bytes, 0, bytes)
end

-- A pipe is text too, unless its mode says otherwise.
scratch:open "wb":write "a\r\nb\r\n":close()
local show = (files.isUnix and "cat '%s'" or 'type "%s"'):format(scratch.name)
for mode, wanted in pairs {r = "a\nb\n", rt = "a\nb\n", rb = "a\r\nb\r\n"} do
  local pipe <close> = io.popen(show, mode)
  values(pipe:read "a")(wanted)
end
expect.failure("invalid mode", io.popen, show, "rbb")
