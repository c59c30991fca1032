-- An event bus that forwards, counts, stores and unpacks variable arguments.
local support = require "support"
local unpack = table.unpack or unpack

local Bus = {}

function Bus:new()
  self.__index = self
  return setmetatable({listeners = {}, postponed = {}}, self)
end

function Bus:on(event, listener)
  self.listeners[event] = self.listeners[event] or {}
  table.insert(self.listeners[event], listener)
end

function Bus:emit(event, ...)
  for _, listener in ipairs(self.listeners[event]) do listener(...) end
end

function Bus:postpone(...)
  self.postponed[#self.postponed + 1] = {n = select("#", ...), ...}
end

function Bus:flush()
  local batch = self.postponed
  self.postponed = {}
  for _, call in ipairs(batch) do self:emit(unpack(call, 1, call.n)) end
end

local function sum(...)
  local total = 0
  for i = 1, select("#", ...) do total = total + (select(i, ...) or 0) end
  return total
end

local function doubled(first, ...)
  if first then return first * 2, doubled(...) end
end

local function bind(callback, first)
  return function(...) return callback(first, ...) end
end

local function run()
  local bus, state = Bus:new(), 0
  local function record(...) state = support.mix(state, sum(...)) end
  bus:on("move", record)
  bus:on("move", function(...) record(math.max(...)) end)
  bus:on("score", bind(record, 100))
  bus:on("score", function(...) record(doubled(...)) end)
  for tick = 1, 90000 do
    bus:emit("move", tick, tick % 13, 7)
    bus:emit("score", tick % 5, 1, 2, 3, tick)
    bus:postpone("score", tick, nil, 4)
    if tick % 16 == 0 then bus:flush() end
  end
  return state
end

return {expected = 655370331, run = run}
