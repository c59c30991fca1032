-- A table is the same key for all of its life, whatever else becomes of it.
local keys, index = {}, {}
for i = 1, 70000 do
  keys[i] = i % 100 == 0 and function() return i end or {}
  index[keys[i]] = i
end

for i = 1, #keys, 7 do
  if type(keys[i]) == "table" then
    keys[i].field, keys[i][1] = i, i
    for _ = 1, 10 do setmetatable({}, {__index = keys[i]}) end
    setmetatable(keys[i], keys[i])
  end
end

collectgarbage()
for i, key in ipairs(keys) do assert(index[key] == i and index[{}] == nil) end
