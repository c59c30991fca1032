-- A compiled pairs loop that has seen only lists still visits what next does, in any table.
local expect, perilune = require "_expect", require "perilune"
local tier = ({baseline = 1, optimizing = 2, stress = 2})[require "_setting"]

local makers = {
  function() return {} end,
  function() return {1, 2, 3} end,
  function() return {"a", "b", "c"} end,
  function() return {nil, 2, nil, 4.5, false} end,
  function() return {"a", nil, {}, x = 1, [10] = 2, [true] = 3} end,
}

local SOURCE = [[
  local t, change = ...
  local seen = {}
  for key, value in pairs(t) do
    seen[#seen + 1] = tostring(key) .. "=" .. type(value)
    change(t, key)
  end
  return table.concat(seen, " ")
]]

local function nothing() end
local function clear(t, key) t[key], t[3] = nil, nil end
local function widen(t) if t[3] then t[3] = print end end

local reference = perilune.interpret(load(SOURCE))
perilune.interpret(function()
  for _, usual in ipairs(makers) do
    for _, other in ipairs(makers) do
      local compiled = load(SOURCE, expect.new_name())
      for _ = 1, 12 do assert(compiled(usual(), nothing) == reference(usual(), nothing)) end
      assert(not tier or perilune.tier(compiled) == tier)
      for _, change in ipairs {nothing, widen, clear} do assert(compiled(other(), change) == reference(other(), change)) end
    end
  end
end)()
