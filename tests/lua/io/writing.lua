local expect, files = require "_expect", require "_files"
local values = expect.values
local scratch <close> = files.scratch "old contents"

do
  local file <close> = scratch:open "wb"
  values(file:write(1, " ", 2.5, " ", 3.0, " ", 1e100, " ", math.mininteger, "\0"), file:write())(file, file)
  expect.failure("string expected, got table", file.write, file, "!", {})
end
values(scratch:contents())("1 2.5 3 1e+100 -9223372036854775808\0!")

do
  local file <close> = scratch:open "w+b"
  values(file:write "0123456789":seek(), file:seek("set", 2), file:read(2), file:seek())(10, 2, "23", 4)
  values(file:seek("cur", -1), file:seek("end", -2), file:read "a")(3, 8, "89")
  values(file:seek("set", 12), file:write "z":seek "set", file:read "a")(12, 0, "0123456789\0\0z")
  values(file:seek("set", -1))(nil, "Invalid argument", 22)
  expect.failure("invalid option 'middle'", file.seek, file, "middle")

  -- Reading and writing share one position.
  file:seek "set"
  values(file:read(2), file:write "AB":read(2))("01", "45")
end
values(scratch:contents())("01AB456789\0\0z")

do
  scratch:open "w":write "start":close()
  local first <close> = scratch:open "a"
  local second <close> = scratch:open "a+"
  values(first:seek(), second:read(2))(5, "st")
  first:write "1":flush()
  second:seek "set"
  second:write "2":flush()
  first:write "3":flush()
  values(scratch:contents())("start123")
end

do
  local file <close> = scratch:open "wb"
  values(file:write "held" and scratch:contents(), file:flush(), scratch:contents())("", true, "held")
  values(file:setvbuf "line", file:write "," and scratch:contents(), file:write "\n" and scratch:contents())(true, "held", "held,\n")
  values(file:setvbuf "no", file:write "now" and scratch:contents())(true, "held,\nnow")
end

local pieces = {}
io.output(scratch.name)
for i = 1, 300 do
  pieces[i] = string.char(65 + i % 26):rep(i % 100 == 0 and 40000 or i)
  io.write(pieces[i])
end
values(io.close())(true)
expect.failure("default output file is closed", io.write, "x")
io.output(io.stdout)
assert(scratch:contents() == table.concat(pieces))

local temporary = io.tmpfile()
values(temporary:write "kept":seek "set", temporary:read "a", temporary:close())(0, "kept", true)
