-- A long part may share its bytes with the string that it came from.
local expect = require "_expect"

local words = {}
for i = 1, 400 do words[i] = "w" .. i end
local whole = table.concat(words, " ")

local rest = whole
for i = 1, 400 do
  local word, after = rest:match("^(%w+) ?(.*)")
  expect.values(word, after)(words[i], table.concat(words, " ", i + 1))
  assert(({ [after] = true })[table.concat(words, " ", i + 1)] and after .. "!" == table.concat(words, " ", i + 1) .. "!")
  rest = after
end

local middle = whole
for cut = 1, #whole // 2 do
  middle = middle:sub(2, -2)
  assert(#middle == #whole - 2 * cut and middle == string.char(whole:byte(cut + 1, -cut - 1)))
end

-- Appending to a string or to a part of it changes neither.
local grown = ("x"):rep(200)
for i = 1, 200 do
  local shorter = grown:sub(1, -2)
  local other, longer = shorter .. "y", grown .. "x"
  expect.values(shorter, other, grown, longer)(("x"):rep(198 + i), ("x"):rep(198 + i) .. "y", ("x"):rep(199 + i), ("x"):rep(200 + i))
  grown = longer
end

-- A short start joined to long parts and numbers, which may take far less room than was kept for them.
local nested, model = "x", { "x" }
for i = 1, 200 do
  nested = "(" .. nested .. "+" .. i .. ")"
  table.insert(model, 1, "(")
  model[#model + 1] = ("+%d)"):format(i)
  local first, second = nested .. "a", nested .. "b"
  assert(nested == table.concat(model) and first:sub(-2) == ")a" and second:sub(-2) == ")b")
end
local n = #nested % 1
expect.values(n .. n .. n .. n .. n .. n .. n .. n .. n .. n .. n .. n .. n .. n .. n .. n)(("0"):rep(16))
