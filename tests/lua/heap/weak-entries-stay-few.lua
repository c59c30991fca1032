-- A weak table that keeps getting short-lived keys is cleared by its growth, whatever the clock says.
local private, kept = setmetatable({}, { __mode = "k" }), {}
for i = 1, 100000 do
  local object = {}
  private[object], kept[i % 100 + 1] = { i }, object
  if i % 10000 == 0 then
    local entries = 0
    for _ in pairs(private) do entries = entries + 1 end
    assert(entries >= 100 and entries <= 20000, entries)
  end
end
for _, object in ipairs(kept) do assert(private[object][1] > 99900) end
