local expect, files = require "_expect", require "_files"
local values = expect.values

local function reading(contents, check)
  local scratch <close> = files.scratch(contents)
  local file <close> = scratch:open "rb"
  check(file, scratch.name)
end

reading("one\ntwo\r\n\n\0\255\nlast", function(file)
  values(file:read())("one")
  values(file:read("L", "*l", 0, 2, "line"))("two\r\n", "", "", "\0\255", "")
  values(file:read("l", "l", "a"))("last", nil)
  values(file:read(0), file:read(1), file:read "n", file:read "a")(nil, nil, nil, "")
  expect.failure("invalid format", file.read, file, "x")
  expect.failure("number has no integer representation", file.read, file, 1.5)
  expect.failure("not enough memory", file.read, file, -1)
end)

reading(" 12\n-0x1F +.5e1 0x.8p1 9223372036854775808 3e+z 7", function(file)
  values(file:read("n", "n", "n", "n", "n"))(12, -31, 5.0, 1.0, 2 ^ 63)
  values(file:read("n", "n"))(nil)
  values(file:read(1, "n"))("z", 7)
end)

reading(("1"):rep(200) .. " " .. ("2"):rep(203), function(file)
  values(file:read "n", file:read "n", file:read "a")(tonumber(("1"):rep(200)), nil, "222")
end)

-- Values of every length cross the edge of the buffer.
local lines = {}
for i = 1, 400 do lines[i] = ("%d"):format(i * 7919) .. ("x"):rep(i % 50 == 0 and 20000 + i or i) end
local text = table.concat(lines, "\n")
reading(text, function(file, name)
  local count = 0
  for line in io.lines(name) do count = count + 1 assert(line == lines[count]) end
  values(count)(400)
  for i = 1, 400 do values(file:read("n", "l"))(i * 7919, lines[i]:match "x+") end
  file:seek "set"
  assert(file:read(10) .. file:read(70000) .. file:read(1 << 24) == text)
end)

reading("1 a\n2 b\n", function(file, name)
  local step, _, _, opened = io.lines(name, "n", 1, "l")
  values(step())(1, " ", "a")
  values(step())(2, " ", "b")
  values(io.type(opened), step())("file")
  values(io.type(opened))("closed file")
  expect.failure("file is already closed", step)

  for _ in file:lines "L" do end
  values(io.type(file))("file")
  expect.failure("too many arguments", file.lines, file, ("l"):rep(251):byte(1, -1))

  io.input(name)
  values(io.read "n", io.lines()(), io.input():close())(1, " a", true)
  expect.failure("default input file is closed", io.read)
  values(io.input(io.stdin))(io.stdin)
end)

-- The end of a file is not final.
reading("", function(file, name)
  values(file:read())(nil)
  io.open(name, "ab"):write "more\n":close()
  values(file:read())("more")
end)
