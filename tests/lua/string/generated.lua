-- Random patterns and conversions. The expected output is that of Lua 5.4.8; an argument multiplies the rounds.
local digest = require("_expect").digest()
local rounds = 1500 * (tonumber((...)) or 1)
math.randomseed(54)

local function pick(list) return list[math.random(#list)] end

local function join(list, most)
  local parts = {}
  for i = 1, math.random(0, most) do parts[i] = pick(list) end
  return table.concat(parts)
end

local ITEMS = {
  "a", "b", "ab", " ", ".", "%a", "%s", "%W", "[ab]", "[^a]", "[a-\200]", "a*", "a+", "a-", "a?", "b*", ".*", ".-", ".+", ".?", "%s*", "%a+",
  "[^b]-", "(a*)", "(.-)", "(%a+)", "(.)", "()", "%1", "%b()", "%bab", "%f[%a]", "%f[^a]", "%(", "$", "^", "(", ")", "[", "]", "%", "-", "*",
}
local TEXT = {"a", "a", "b", "ab", " ", "(", ")", "\0", "\200", "aaaaaaaaaaaaaaaaa", "  "}

local function count(subject, pattern)
  local found = {}
  for first in subject:gmatch(pattern) do found[#found + 1] = first end
  return table.concat(found, "|")
end

for _ = 1, rounds do
  local subject, pattern = join(TEXT, 10), pick {"", "", "", "^"} .. join(ITEMS, 5) .. pick {"", "", "", "$"}
  digest(pcall(string.find, subject, pattern, math.random(-3, 4)))
  digest(pcall(string.gsub, subject, pattern, pick {"-", "<%0>", "%1", "%2", {a = "A"}}))
  digest(select(2, pcall(count, subject, pattern)):match("[^:]*$"))
end
print("patterns", digest())

local function float()
  return pick {
    math.random(-9999, 9999) / 2 ^ math.random(0, 12), math.random(0, 99999) / 1000, (math.random() - 0.5) * 10 ^ math.random(-25, 25),
    10 ^ math.random(-20, 20), string.unpack("d", string.pack("j", math.random(0) & ~(1 << math.random(52, 62)))), 1 - 2 ^ -math.random(53),
  }
end

for _ = 1, rounds do
  local modifiers = join({"-", "+", " ", "#", "0"}, 2) .. pick {"", math.random(30)} .. pick {"", "." .. math.random(0, 20), "." .. math.random(0, 99)}
  digest(pcall(string.format, "%" .. modifiers .. pick {"f", "e", "g", "G", "a"}, float()))
  digest(pcall(string.format, "%" .. modifiers .. pick {"d", "u", "o", "x", "X", "s"}, math.random(0) // (1 << math.random(0, 62)) * math.random(0, 2)))
end
print("conversions", digest())
