-- A library's fields get their slots at first use. No order of use may show that.
local function count(t)
  local fields = 0
  for _ in pairs(t) do fields = fields + 1 end
  return fields
end

-- Removed before any read, a field stays away.
math.tan, utf8 = nil, nil
assert(rawget(math, "tan") == nil and _G.utf8 == nil and count(math) == 26)
assert(package.loaded.utf8.char(65) == "A")

-- Both places of a library give one table, whichever is changed first.
package.loaded.os.mine = {}
local os_library = setmetatable({package.loaded.os}, {__mode = "v"})
package.loaded.os = nil
collectgarbage()
assert(os == os_library[1] and os.mine and os.time())

-- A traversal can start at a field, and gives each of the others at most once.
local seen, key = {}, "wrap"
repeat
  assert(not seen[key])
  seen[key], key = true, next(coroutine, key)
until not key
assert(count(coroutine) == 8)

-- Fields are found through a prototype, and once the table has spilled.
assert(setmetatable({}, {__index = table}).concat({1, 2}) == "12")
for i = 1, 3000 do string["extra" .. i] = i end
assert(("ab"):reverse() == "ba" and count(string) == 3017)

setmetatable(_G, {__mode = "v", __index = function(_, name) error(name) end})
collectgarbage()
assert(rawlen("abc") == 3 and io.type(io.stdout) == "file")
