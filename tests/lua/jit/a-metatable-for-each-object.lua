-- Tier 2 does not allocate the metatable in setmetatable(t, {__index = Class}). No script may be able to tell.
local expect, perilune = require "_expect", require "perilune"
local tier = ({baseline = 1, optimizing = 2, stress = 2})[require "_setting"]

local Class = {name = "class"}
local function new(id) return setmetatable({id = id}, {__index = Class}) end
local function adopt(t) local object = {} t.last = object return setmetatable(object, {__index = Class}) end
local function kept() local mt = {__index = Class} return setmetatable({}, mt), mt end
local function twins(count)
  local objects, mt = {}, {__index = Class}
  for i = 1, count do objects[i] = setmetatable({}, mt) end
  return objects
end
local function extend(object, key, value)
  local before = object.name
  rawset(getmetatable(object), key, value)
  return before, object.name, object.id
end

local objects, holder = {}, {}
perilune.interpret(function()
  for i = 1, 40 do
    objects[i] = i % 2 == 0 and new(i) or adopt(holder)
    local object, mt = kept()
    assert(getmetatable(object) == mt)
    local three = twins(3)
    assert(getmetatable(three[1]) == getmetatable(three[3]))
    expect.values(extend(new(i), "note", i))("class", "class", i)
  end
end)()
for _, f in ipairs {new, adopt, kept, twins, extend} do assert(not tier or perilune.tier(f) == tier) end

local seen = {}
for i = 1, 30 do
  local mt = (i % 3 == 0 and debug.getmetatable or getmetatable)(objects[i])
  assert(not seen[mt] and mt == getmetatable(objects[i]))
  expect.values(next(mt))("__index", Class)
  expect.values(next(mt, "__index"))(nil)
  seen[mt] = true
end

getmetatable(objects[32]).__len = function() return 7 end
expect.values(#objects[32], #objects[34])(7, 0)
expect.values(extend(objects[36], "__index", {name = "other"}))("class", "other", 36)
expect.values(objects[38].name, new(1).name)("class", "class")

-- The object alone keeps its class alive.
local classes = setmetatable({}, {__mode = "k"})
local survivor = load [[
  local classes = ...
  local Short = {name = "short"}
  classes[Short] = true
  local function make() return setmetatable({}, {__index = Short}) end
  local last
  require("perilune").interpret(function() for _ = 1, 40 do last = make() end end)()
  return last]](classes)
collectgarbage()
collectgarbage()
expect.values(next(classes).name, survivor.name)("short", "short")
