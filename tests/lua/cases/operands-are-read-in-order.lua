-- Checks when operands are read and targets are stored, where a call or a later target changes a variable.
local x, t, u = 1, {}, {}
local function bump() x = x + 10 return 0 end
print(x + bump(), x .. bump(), x == bump() + 31)

x = 1
t[x] = bump()
print(t[1], t[11])

local old = t
local function swap() t = u return "k" end
u.k = "new"
print(t[swap()])
t = old
print((function() return t[swap()] end)())

local i, list = 1, {}
list[i], i = "first", 2
i, list[i] = 3, "second"
print(list[1], list[2], list[3], i)

local kept = list
list.last, list = "old table", {}
print(kept.last, list.last)

local a, b = 1, 2
a, a = "left", "right"
b = {b, b}
print(a, b[1], b[2])

local key = 1
print(({"item", [key] = "key"})[1], ({[key] = "key", "item"})[1], ({n = 1, n = 2}).n, ({n = 1, n = nil}).n)
print(({
  1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25,
  26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49, 50,
  [key] = "after the first batch",
})[1])

local function two() return 1, 2 end
print(true and two())
print(nil or two())
print(#{two(), two()}, #{(two())}, #{two(), n = 1})
