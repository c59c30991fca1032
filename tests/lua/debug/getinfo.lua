local expect = require "_expect"

local function subject(a, b, ...)
  local sum = a + b

  return expect, sum
end

local info = debug.getinfo(subject)
expect.values(info.what, info.linedefined, info.lastlinedefined, info.nparams, info.isvararg, info.nups)("Lua", 3, 7, 2, true, 1)
expect.values(info.func, info.currentline, info.name, info.namewhat, info.istailcall, info.activelines)(subject, -1, nil, "", false, nil)
local lines = debug.getinfo(subject, "L").activelines
expect.values(lines[3], lines[4], lines[5], lines[6], lines[7])(nil, true, nil, true, true)

info = debug.getinfo(print)
expect.values(info.what, info.source, info.short_src, info.linedefined, info.nups, info.isvararg)("C", "=[C]", "[C]", -1, 0, true)
expect.values(debug.getinfo(print, "L").activelines, debug.getinfo(1, "S").what, debug.getinfo(1, "l").what)(nil, "main", nil)
expect.values(debug.getinfo(load("return", "=given"), "S").short_src, debug.getinfo(load "\nreturn", "S").short_src)("given", '[string "..."]')

expect.values(debug.getinfo(-1), debug.getinfo(1000))(nil, nil)
expect.failure("invalid option", debug.getinfo, 1, "lX")
expect.failure("invalid option '>'", debug.getinfo, 1, ">l")
expect.failure("number expected, got table", debug.getinfo, {})

-- Frames that were compiled and inlined still have their names, lines and functions.
local function name()
  local caller = debug.getinfo(1, "n")
  return caller.namewhat .. " " .. tostring(caller.name)
end
local function tail() return name() end
local object = setmetatable({ field = name }, { __index = name, __add = name, __concat = name, __len = name })
local function probe(level) local found = debug.getinfo(level, "flt") return found.func, found.currentline, found.istailcall end
local function middle(level) local f, line, isTail = probe(level) return f, line, isTail end
local function outer(level) return middle(level) end
GlobalName = name
for _ = 1, 40 do
  local alias = name
  expect.values(alias(), object.field(), object:field(), GlobalName(), tail())("local alias", "field field", "method field", "global GlobalName", " nil")
  expect.values(object.absent, object + 1, object .. "", #object)("metamethod index", "metamethod add", "metamethod concat", "metamethod len")
  for called in name do
    expect.values(called)("for iterator for iterator")
    break
  end
  expect.values(outer(1))(probe, 32, false)
  expect.values(outer(2))(middle, 33, true)
  expect.values(select(2, outer(3)))(46, false)
end

local worker = coroutine.create(function()
  coroutine.yield()
end)
expect.values(debug.getinfo(worker, 0))(nil)
coroutine.resume(worker)
expect.values(debug.getinfo(worker, 0, "f").func, debug.getinfo(worker, 1, "l").currentline, debug.getinfo(worker, 2))(coroutine.yield, 50, nil)

local stripped = load(string.dump(load "return debug.getinfo(1, 'SlL'), 0", true))()
expect.values(stripped.source, stripped.currentline, next(stripped.activelines))("=?", -1, nil)
