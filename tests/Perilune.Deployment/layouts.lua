-- Makes strings, records and closures of every inline size side by side, has .NET move them, and reads them all back.
local function list(count, format, separator)
  local parts = {}
  for i = 1, count do parts[i] = format:gsub("#", i) end
  return table.concat(parts, separator)
end

local kinds = {}
for _, size in ipairs { 1, 2, 3, 4, 6, 8, 12, 16, 24, 30 } do
  kinds[#kinds + 1] = {
    size = size,
    make = load("local text = ... return { " .. list(size, "f# = text .. #", ", ") .. " }"),
    read = load("local record = ... return " .. list(size, "record.f#", " .. ")),
  }
end
for _, size in ipairs { 1, 2, 3, 4, 6, 8, 16, 64, 70 } do
  kinds[#kinds + 1] = {
    size = size,
    make = load(("local text = ... %s return function() return %s end")
      :format(list(size, "local v# = text .. #", " "), list(size, "v#", " .. "))),
    read = function(closure) return closure() end,
  }
end

return function(request)
  local texts, made, sum = {}, {}, 0
  for length = 0, 80 do texts[length] = string.char(65 + (request + length) % 26):rep(length) end
  for i, kind in ipairs(kinds) do made[i] = kind.make(texts[request + i]) end
  compact()
  for length = 0, 80 do
    for i = 1, length do assert(texts[length]:byte(i) == 65 + (request + length) % 26) end
    sum = sum + twice(#texts[length])
  end
  for i, kind in ipairs(kinds) do assert(kind.read(made[i]) == list(kind.size, texts[request + i] .. "#", "")) end
  return sum
end
