local expect = require "_expect"
local values = expect.values

local meta = {}
local object, other = setmetatable({}, meta), setmetatable({}, meta)
local operators = {
  add = "+", sub = "-", mul = "*", div = "/", mod = "%", pow = "^", idiv = "//",
  band = "&", bor = "|", bxor = "~", shl = "<<", shr = ">>", concat = "..",
}

-- The handler gets the operands in their order, whichever has it and whether or not the other is a constant.
for event, symbol in pairs(operators) do
  meta["__" .. event] = function(left, right) return {event, left, right}, "dropped" end
  local apply = load((("local a, b = ... return a @ b, a @ 3 , 3 @ a, 0.5 @ a"):gsub("@", {["@"] = symbol})))
  for _ = 1, 10 do
    local both, right, left, float = apply(object, other)
    values(table.unpack(both))(event, object, other)
    values(table.unpack(right))(event, object, 3)
    values(table.unpack(left))(event, 3, object)
    values(table.unpack(float))(event, 0.5, object)
  end
end

local last
function meta.__unm(x) return rawequal(x, object) and "negated" end
function meta.__bnot() return "inverted" end
function meta.__len() return "long" end
function meta.__lt(left, right) last = {"lt", left, right} return 0 end
function meta.__le(left, right) last = {"le", left, right} end
function meta.__eq() last = "eq" return "yes" end
function meta.__concat(left, right) return "(" .. (type(left) == "table" and "T" or left) .. (type(right) == "table" and "T" or right) .. ")" end
for _ = 1, 20 do
  values(-object, ~object, #object, rawlen(object))("negated", "inverted", "long", 0)
  values(object > 1, table.unpack(last))(true, "lt", 1, object)
  values(2.5 >= object, table.unpack(last))(false, "le", object, 2.5)
  values(object == other, object ~= other, object == {}, rawequal(object, other))(true, false, true, false)
  last = nil
  values(object == object, object == 1, last)(true, false, nil)
  values("a" .. "b" .. object .. "c" .. 1)("ab(Tc1)")
end

-- __index and __newindex apply only to absent keys, and may be tables with metatables of their own.
local store = {}
local base = setmetatable({inherited = 1}, {__index = function(_, key) return key .. "?" end})
local child = setmetatable({own = false}, {__index = base, __newindex = store})
for i = 1, 20 do
  child.fresh, child.own = i, false
  values(child.own, child.inherited, child.fresh, child[i], store.fresh, rawget(child, "fresh"))(false, 1, "fresh?", i .. "?", i, nil)
end
child.own = nil
child.own = "redirected"
values(store.own, child.own)("redirected", "own?")

local loop = {}
setmetatable(loop, {__index = loop, __newindex = loop})
expect.failure("'__index' chain too long; possible loop", function() return loop.x end)
expect.failure("'__newindex' chain too long; possible loop", function() loop.x = 1 end)

-- Handlers are found without metamethods.
expect.failure("attempt to perform arithmetic", function() return setmetatable({}, setmetatable({}, {__index = meta})) + 1 end)

local guarded = setmetatable({}, {__metatable = "private", __name = "Guarded"})
values(getmetatable(guarded), tostring(guarded):match"^Guarded: ")("private", "Guarded: ")
expect.failure("cannot change a protected metatable", setmetatable, guarded, {})
expect.failure("'__tostring' must return a string", tostring, setmetatable({}, {__tostring = function() return {} end}))
values(pairs(setmetatable({}, {__pairs = function() return 1, 2, 3, 4 end})))(1, 2, 3)
