local expect = require "_expect"

local function weak(mode, contents) return setmetatable(contents or {}, { __mode = mode }) end
local function size(t)
  local n = 0
  for _ in pairs(t) do n = n + 1 end
  return n
end

-- Objects go, from every part of a table. Strings, numbers, booleans and library functions stay.
local held = {}
local function fill(t)
  t[1], t[2], t[3], t[4] = {}, held, function() return t end, coroutine.create(print)
  t.loose, t.held, t.text, t.number, t.builtin = coroutine.wrap(print), held, ("long"):rep(50), 1.5, next
  t[{}], t[held], t[("key"):rep(50)], t[true] = "loose key", {}, "string key", false
  return t
end
local values, keys, both, neither = fill(weak "v"), fill(weak "k"), fill(weak "kv"), fill(weak(1))
collectgarbage()
expect.values(size(values), size(keys), size(both), size(neither))(8, 12, 7, 13)
expect.values(values[1], values[2], values.loose, values[held], values.builtin, both.text)(nil, held, nil, nil, next, ("long"):rep(50))

-- A value keeps neither its own key alive nor another entry's, unless its key is alive. The order of the entries does not matter.
local links = { weak "k", weak "k" }
local function chain(length)
  local key = {}
  for i = 1, length do
    local previous = key
    key = {}
    links[i % 2 + 1][key] = { previous, key }
  end
  return key
end
local head = chain(50000)
chain(100)
collectgarbage()
expect.values(size(links[1]) + size(links[2]))(50000)
head = nil
collectgarbage()
expect.values(next(links[1]), next(links[2]))(nil, nil)

-- The mode can come later, and can change.
local metatable = {}
local late = setmetatable({ {} }, metatable)
collectgarbage()
assert(late[1])
metatable.__mode = "v"
collectgarbage()
metatable.__mode, late[2] = nil, {}
collectgarbage()
expect.values(late[1], type(late[2]))(nil, "table")

-- Compiled code does not go on using a field, a prototype or a handler that has been cleared.
local cache = weak "v"
local heir = setmetatable({}, weak "v")
local function read() return cache.entry ~= nil, heir.inherited end
local function warm()
  local entry, prototype = {}, { inherited = "yes" }
  cache.entry, getmetatable(heir).__index = entry, prototype
  for _ = 1, 40 do expect.values(read())(true, "yes") end
end
warm()
collectgarbage()
expect.values(read())(false, nil)

-- A traversal goes on from a key that was removed before a pass.
local crowd, visited = {}, 0
for i = 1, 30 do crowd[i % 3 == 0 and {} or ("x"):rep(i * 3)] = i end
local key = next(crowd)
while key do
  crowd[key], visited = nil, visited + 1
  collectgarbage()
  key = next(crowd, key)
end
expect.values(visited)(30)

-- Marks are reused after many passes, and depth costs no native stack.
local list
for _ = 1, 200000 do list = { list } end
cache.entry = list[1][1]
collectgarbage()
assert(cache.entry)
list = { { cache.entry } }
cache.entry[1] = nil
for _ = 1, 600 do collectgarbage() end
assert(cache.entry)
