local expect, files = require "_expect", require "io._files"
local values = expect.values

local script <close> = files.scratch "\xEF\xBB\xBF#!/usr/bin/env lua\nreturn debug and debug.getinfo(1).currentline, ..."
values(dofile(script.name))(2)
values(loadfile(script.name, "t", {})("argument"))(nil, "argument")
values(loadfile(script.name, "b"))(nil, "attempt to load a text chunk (mode is 'b')")

local missing = script.name .. ".missing"
values(loadfile(missing))(nil, "cannot open " .. missing .. ": No such file or directory")
values(pcall(dofile, missing))(false, "cannot open " .. missing .. ": No such file or directory")

local binary <close> = files.scratch("#!lua\n" .. string.dump(function() return "binary" end))
values(dofile(binary.name))("binary")

local yielding <close> = files.scratch "return coroutine.yield(1) + 1, 'done'"
for i = 1, 5 do
  local step = coroutine.wrap(dofile)
  values(step(yielding.name), step(i))(1, i + 1, "done")
end
