-- The table functions go through metamethods, once each and in Lua's order.
local expect = require "_expect"
local is, fails = expect.values, expect.failure

local log
local function proxy(items, depth)
  local function note(entry) expect.deeply(depth or 0, table.insert, log, entry) end
  log = {}
  return setmetatable({}, {
    __len = function() note("#") return #items end,
    __index = function(_, index) note("r" .. index) return items[index] end,
    __newindex = function(_, index, value) note("w" .. index) items[index] = value end,
    __eq = function() note("=") return true end,
  })
end

for _, depth in ipairs {0, 4000} do
  local items = {"a", "b", "c"}
  local function after(...) return table.concat(items), table.concat(log, " "), ... end
  is(after(table.insert(proxy(items, depth), "d")))("abcd", "# w4")
  is(after(table.insert(proxy(items, depth), 3, "x")))("abxcd", "# r4 w5 r3 w4 w3")
  is(after(table.remove(proxy(items, depth), 3)))("abcd", "# r3 r4 w3 r5 w4 w5", "x")
  is(after(table.remove(proxy(items, depth))))("abc", "# r4 w4", "d")
  is(after(table.concat(proxy(items, depth), "-", 2)))("abc", "# r2 r3", "b-c")
  is(after(table.unpack(proxy(items, depth))))("abc", "# r1 r2 r3", "a", "b", "c")
  is(after(table.unpack(proxy(items, depth), 3, 4)))("abc", "r3 r4", "c", nil)
  table.move(proxy(items, depth), 2, 3, 1)
  is(after())("bcc", "r2 w1 r3 w2")
  table.move(proxy(items, depth), 1, 2, 2, proxy(items, depth))
  is(after())("bbc", "= r2 w3 r1 w2")
end

local items = {5, 3, 9, 1, 7, 2, 8}
table.sort(proxy(items))
is(table.concat(items))("1235789")
table.sort(proxy(items, 2000), function(left, right) return left > right end)
is(table.concat(items))("9875321")

-- Metamethods matter only for absent elements.
local defaults = setmetatable({"a", nil, "c"}, {__index = function(_, index) return index end})
is(table.concat(defaults, "", 1, 4), table.remove(setmetatable({}, getmetatable(defaults))))("a2c4", 0)
is(table.concat(table.move(defaults, 1, 3, 1, {})))("a2c")
local fading = setmetatable({[2] = "b", [3] = "c"}, {__index = function(self) setmetatable(self, nil) return "a" end})
is(table.unpack(table.move(fading, 1, 4, 1, {}), 1, 4))("a", "b", "c", nil)
is(select("#", table.unpack(defaults, 1, 5000)))(5000)

local function measuring(length) return setmetatable({}, {__len = function() return length end}) end
fails("object length is not an integer", table.insert, measuring(1.5), 1)
is(table.unpack(measuring "2"))(nil, nil)
local full = measuring(math.maxinteger)
table.insert(full, "wrapped")
is(next(full))(math.mininteger, "wrapped")
fails("array too big", table.sort, full)

local writes = 0
local failing = setmetatable({}, {__newindex = function()
  writes = writes + 1
  assert(writes < 3, "third write")
end})
fails("third write", table.move, {}, 1, math.maxinteger, 1, failing)
is(writes)(3)
fails("attempt to yield across", coroutine.wrap(table.concat), setmetatable({}, {__len = coroutine.yield}))
