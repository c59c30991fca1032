-- Strings order by their bytes, on both sides of the 8 and 16 bytes that are compared as words.
local function precedes(a, b)
  for i = 1, math.min(#a, #b) do
    if a:byte(i) ~= b:byte(i) then return a:byte(i) < b:byte(i) end
  end
  return #a < #b
end

local texts = {}
for _, length in ipairs {0, 1, 7, 8, 15, 16, 17} do
  for _, filler in ipairs {"\0", "m"} do
    for _, ending in ipairs {"", "\0", "\1\255", "\128", "\255\1"} do texts[#texts + 1] = filler:rep(length) .. ending end
  end
end

for _, a in ipairs(texts) do
  for _, b in ipairs(texts) do assert((a < b) == precedes(a, b) and (a <= b) == not precedes(b, a)) end
end
