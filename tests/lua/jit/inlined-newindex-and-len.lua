-- A __newindex or __len function that compiled code has inlined is still skipped, replaced and left like any other.
local expect, perilune = require "_expect", require "perilune"
local tier = ({baseline = 1, optimizing = 2, stress = 2})[require "_setting"]

local scenario = perilune.interpret(function(test)
  local store, action = {}, nil
  local meta = load([[
    local store, act = ...
    return {__newindex = function(_, key, value) store[key or "no key"] = value act() end, __len = function() act() return #store, "x" end}
  ]])(store, load "local act = ... return function() local action = act() if action then action() end end"(function() return action end))
  local proxy = setmetatable({}, meta)
  local fill = load("local t, key, value = ... t[key] = value t.name = value return #t", "=fill")
  for i = 1, 20 do expect.values(fill(proxy, i, -i))(i) end
  assert(not tier or perilune.tier(fill) == tier)
  test(fill, proxy, store, meta, function(next_action) action = next_action end)
end)

scenario(function(fill, proxy, store)
  rawset(proxy, 1, "own")
  rawset(proxy, "name", "own")
  expect.values(fill(proxy, 1, "new"), proxy[1], proxy.name, store[1], store.name)(20, "new", "new", -1, -20)
end)

scenario(function(fill, proxy, store) expect.values(fill(proxy, nil, 7), store["no key"])(20, 7) end)
scenario(function(fill) expect.values(fill({}, 1, 7))(1) end)
scenario(function(fill) expect.failure("fill:1: attempt to index a nil value (local 't')", fill, nil, 1, 1) end)

scenario(function(fill, proxy, store, meta)
  meta.__newindex, meta.__len = nil, nil
  expect.values(fill(proxy, 1, 7), proxy.name, store[1])(1, 7, -1)
end)

scenario(function(fill, proxy, _, meta)
  local other = {}
  meta.__newindex, meta.__len = other, rawlen
  expect.values(fill(proxy, 1, 7), other[1], other.name)(0, 7, 7)
end)

scenario(function(fill, proxy, _, _, act)
  act(function() coroutine.yield(debug.getinfo(3, "n").name) end)
  local resume = coroutine.wrap(fill)
  expect.values(resume(proxy, 21, 7), resume(), resume(), resume())("newindex", "newindex", "len", 21)
end)
