-- table.sort on records with comparators, on plain numbers and strings, and a merge sort written in Lua.
local support = require "support"
local COUNT = 35000

local function merge_sort(list, before)
  if #list < 2 then return list end
  local left, right = {}, {}
  for i, item in ipairs(list) do table.insert(i <= #list / 2 and left or right, item) end
  left, right = merge_sort(left, before), merge_sort(right, before)
  local merged, i, j = {}, 1, 1
  for k = 1, #list do
    if j > #right or (i <= #left and not before(right[j], left[i])) then
      merged[k], i = left[i], i + 1
    else
      merged[k], j = right[j], j + 1
    end
  end
  return merged
end

local function by(field)
  return function(a, b)
    if a[field] ~= b[field] then return a[field] < b[field] end
    return a.id < b.id
  end
end

local function run()
  local random = support.random(67)
  local names = support.words(random, COUNT, 5000)
  local staff, salaries = {}, {}
  for id = 1, COUNT do
    salaries[id] = random(900000) / 8
    staff[id] = {id = id, name = names[id], team = random(40), salary = salaries[id]}
  end

  local sum = 0
  local function sample(list)
    for i = 1, COUNT, 97 do sum = support.mix(sum, list[i].id) end
  end
  table.sort(staff, by "name")
  sample(staff)
  table.sort(staff, function(a, b)
    if a.team ~= b.team then return a.team < b.team end
    if a.salary ~= b.salary then return a.salary > b.salary end
    return a.id < b.id
  end)
  sample(staff)
  sample(merge_sort(staff, by "salary"))
  table.sort(salaries)
  table.sort(names)
  return string.format("%d %.3f %s", sum, salaries[1000], names[1000])
end

return {expected = "339912617 3212.000 anlumis", run = run}
