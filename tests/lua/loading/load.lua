local expect = require "_expect"
local values = expect.values

values(load "return 1, ..."(2))(1, 2)
values(load("return x", "name", "t", {x = "given"})())("given")
values(load("return _ENV", nil, nil, nil)(), load "return _ENV"())(nil, _G)
values(load "x =")(nil, '[string "x ="]:1: unexpected symbol near <eof>')
values(load("\n+", "@file.lua"))(nil, "file.lua:2: unexpected symbol near '+'")
values(load("", "", "b"))(nil, "attempt to load a text chunk (mode is 'b')")
values(load(string.dump(load ""), "", "t"))(nil, "attempt to load a binary chunk (mode is 't')")
expect.failure("function expected, got nil", load, nil)

local function pieces(...)
  local list, index = {...}, 0
  return function() index = index + 1 return list[index] end
end

for _ = 1, 5 do
  values(load(pieces("ret", "urn ", 4, "2", "", "ignored"))())(42)
  values(load(string.dump(function() return "dumped" end):gmatch ".")())("dumped")
  values(load(pieces "+"))(nil, "(load):1: unexpected symbol near '+'")
  values(pcall(load, pieces{}))(true, nil, "reader function must return a string")
  values(pcall(load, function() error(pieces) end))(true, nil, pieces)
  values(xpcall(load, string.upper, function() error("seen by the handler", 0) end))(true, nil, "SEEN BY THE HANDLER")

  -- A reader may itself load, and its variables are closed if it fails.
  local outer = pieces("return 'return '", "return 7")
  values(load(function() local piece = outer() return piece and load(pieces(piece))() end)())(7)
  local closed = false
  pcall(load, function() local _ <close> = setmetatable({}, {__close = function() closed = true end}) error() end)
  values(closed)(true)
end

expect.failure("attempt to yield across a C-call boundary", assert, coroutine.wrap(load)(coroutine.yield))
