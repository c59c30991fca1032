-- No write through the debug library can make the engine take one kind of value for another.
local expect = require "_expect"

local function overwrite(level, value)
  for n = 1, 40 do debug.setlocal(level + 1, n, value) end
end

local function items(value) overwrite(2, value) return 2, 3 end
local function construct(value) return { 1, items(value) } end

local function count(value, last, step)
  local rounds = {}
  for _ = 1, last, step do
    for n = 5, 8 do debug.setlocal(1, n, value) end
    rounds[#rounds + 1] = true
  end
  return #rounds
end

local function traverse(value)
  local keys = 0
  for _ in pairs { a = 1, b = 2, 3 } do
    for n = 3, 6 do assert(not debug.setlocal(1, n, value)) end
    keys = keys + 1
  end
  return keys
end

local function capture(value)
  local cell = 0
  overwrite(1, value)
  return (function() return cell end)()
end

for _ = 1, 5 do
  for _, value in ipairs { 7, 0.5, "text", true, print } do
    expect.values(table.unpack(construct(value)))(1, 2, 3)
    expect.values(count(value, 3, 1), count(value, 3, 0.5), traverse(value), capture(value))(3, 5, 3, value)

    -- The slots of a library function are its own, and hold objects that no script may see.
    local result = ("abc"):gsub(".", function(letter)
      for n = 1, 40 do
        local _, seen = debug.getlocal(2, n)
        assert(type(seen) ~= "userdata" and not debug.setlocal(2, n, value))
      end
      return letter:upper()
    end)
    expect.values(result)("ABC")
  end
end

-- Any slot at any instruction may be overwritten. The function may fail, but only with a Lua error.
local function victim(...)
  local list = { ..., [10] = 1, { n = 1 }, ... }
  local function recursive(n) return n > 0 and recursive(n - 1) or list end
  for i = 1, 2 do
    for _, item in ipairs(list) do list[i] = function() return i, item end end
  end
  return recursive(1), ...
end
local outcomes = { [true] = 0, [false] = 0 }
for instruction = 1, 70 do
  for n = 1, 14 do
    local worker = coroutine.create(victim)
    debug.sethook(worker, function()
      debug.sethook()
      debug.setlocal(2, n, instruction % 2 == 0 and 5 or "text")
    end, "", instruction)
    local ok = coroutine.resume(worker, "a", "b")
    outcomes[ok] = outcomes[ok] + 1
  end
end
assert(outcomes[true] > 0 and outcomes[false] > 0)
