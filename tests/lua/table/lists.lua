-- insert, remove, move, concat, pack and unpack on plain tables.
local expect = require "_expect"
local is, fails = expect.values, expect.failure

local low, high = math.mininteger, math.maxinteger
local function text(list, last) return table.concat(list, " ", 1, last) end

local list = {}
table.insert(list, 2)
table.insert(list, 1, 1)
table.insert(list, 3, 4.5)
table.insert(list, "3", "three")
is(text(list))("1 2 three 4.5")
is(table.remove(list, 5), table.remove(list, 1), table.remove(list), table.remove(list, 2.0), #list)(nil, 1, 4.5, "three", 1)
is(table.remove({}))(nil)
is(table.remove({[0] = "zero"}), table.remove({}, 0), table.remove({}, 1))("zero", nil, nil)
fails("wrong number of arguments to 'insert'", table.insert, {})
fails("wrong number of arguments to 'insert'", table.insert, {}, 1, 2, 3)
fails("table expected, got string", table.insert, "text", 1)
for _, position in ipairs {0, -1, 4, low, high} do
  fails("#2 to 'table.insert' (position out of bounds)", table.insert, {1, 2}, position, 0)
  fails("#2 to 'table.remove' (position out of bounds)", table.remove, {1, 2}, position)
end

-- Against a string as the model, with elements that keep the array packed and ones that do not.
math.randomseed(1)
for _, wrap in ipairs {tonumber, tostring, function(digit) return digit == 9 and "9" or digit end} do
  local model = ""
  list = {}
  for _ = 1, 1500 do
    local position, digit = math.random(#model + 1), math.random(9)
    if math.random(5) <= 3 then
      table.insert(list, position, wrap(digit))
      model = model:sub(1, position - 1) .. digit .. model:sub(position)
    else
      is(tostring(table.remove(list, position) or ""))(model:sub(position, position))
      model = model:sub(1, position - 1) .. model:sub(position + 1)
    end
  end
  is(table.concat(list), #list)(model, #model)
end

-- Shifts that are too long to do in one go.
local long = {}
for i = 1, 70000 do long[i] = i end
local before = text(long)
table.insert(long, 2, "x")
is(long[2], long[3], long[70001], table.remove(long, 2), text(long))("x", 2, 70000, "x", before)
is(text(table.move(table.move(long, 1, 70000, 4), 4, 70003, 1), 70000))(before)

is(text(table.move({1, 2, 3}, 1, 3, 3)), text(table.move({1, 2, 3}, 2, 3, 1)))("1 2 1 2 3", "2 3 3")
is(text(table.move({"a", "b"}, 1, 2, 2, {1, 2, 3, 4})), text(table.move({1}, 2, 1, 1, {5})))("1 a b 4", "5")
is(table.move({[high] = "top"}, high, high, low)[low], table.move({7}, 1, 1, high)[high])("top", 7)
fails("too many elements to move", table.move, {}, 0, high, 1)
fails("too many elements to move", table.move, {}, low, high, 1)
fails("destination wrap around", table.move, {}, 1, 2, high)
fails("#5 to 'table.move' (table expected, got number)", table.move, {}, 1, 2, 1, 0)

is(table.concat {}, table.concat({1, 2.0, "c"}, 0), table.concat({"a", "b", "c"}, ", ", 2), table.concat({1}, "", 2))("", "102.00c", "b, c", "")
is(table.concat({[high - 1] = "a", [high] = "b"}, "-", high - 1, high))("a-b")
fails("invalid value (boolean) at index 2 in table for 'concat'", table.concat, {1, true})
fails("invalid value (nil) at index -1 in table for 'concat'", table.concat, {1}, "", -1)

local packed = table.pack(nil, "b", nil)
is(packed.n, table.pack().n, table.unpack(packed, 1, packed.n))(3, 0, nil, "b", nil)
is(table.unpack({1, 2, 3}, 2))(2, 3)
is(table.unpack({[0] = 0, 1}, -1, 2))(nil, 0, 1, nil)
is(table.unpack({[high] = 1}, high - 1, high))(nil, 1)
is(table.unpack({}, high, low))()
is(select("#", table.unpack(long, 1, 70000)))(70000)
fails("too many results to unpack", table.unpack, {}, 1, 1e7)
fails("too many results to unpack", table.unpack, {}, low, high)
fails("attempt to get length of a nil value", table.unpack)
