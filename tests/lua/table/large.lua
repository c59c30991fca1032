-- table.concat measures a long list first, and next remembers its place in a hash part.

do
  local count, parts = 200000, {}
  for i = 1, count do parts[i] = i % 2 == 0 and "even" or "odd, and longer than a head" end
  local pair = "odd, and longer than a head;even"
  local joined = table.concat(parts, ";")
  assert(joined == pair:rep(count // 2, ";"))
  assert(table.concat(parts, ";", 3, count - 2) == pair:rep(count // 2 - 2, ";"))
  assert(table.concat(parts) == ("odd, and longer than a headeven"):rep(count // 2))
  assert(joined == pair:rep(count // 2, ";"), "later calls wrote into an earlier result")

  parts[count] = 12.5
  assert(table.concat(parts, ";") == joined:sub(1, -5) .. "12.5")
  parts[count] = {}
  assert(select(2, pcall(table.concat, parts, ";")):find("invalid value (table) at index 200000", 1, true))
  assert(not pcall(table.concat, parts, ";", 0, count - 1))
end

do
  local mixed, size = {}, 0
  for i = 1, 200 do
    for _, key in ipairs { -7 * i, "key" .. i, i + 0.5, {} } do mixed[key], size = true, size + 1 end
  end
  mixed[true], mixed[false], size = true, true, size + 2

  local order = {}
  for key in pairs(mixed) do order[#order + 1] = key end
  assert(#order == size)

  -- In order, backwards, and as two traversals that take turns.
  for i = 1, size do assert(next(mixed, order[i]) == order[i + 1]) end
  for i = size, 1, -1 do assert(next(mixed, order[i]) == order[i + 1]) end
  for i = 1, size - 100 do assert(next(mixed, order[i]) == order[i + 1] and next(mixed, order[i + 100]) == order[i + 101]) end

  for i = 2, size, 2 do mixed[order[i]] = nil end
  for i = 1, size, 2 do assert(next(mixed, order[i]) == order[i + 2]) end
  assert(not pcall(next, mixed, "absent"))
end
