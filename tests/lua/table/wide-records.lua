-- A constructor with more fields than a shared shape has, run often enough for its tables to be kept in each way.
local fields = {}
for i = 1, 200 do fields[i] = ("f%d = %d + n"):format(i, i) end
local new = load("local n = ... return { " .. table.concat(fields, ", ") .. ", __index = { inherited = n } }")

for n = 1, 40 do
  local record, sum = new(n), 0
  record.f200, record.extra = nil, 0
  for key, value in pairs(record) do sum = sum + (key == "__index" and 0 or value) end
  assert(sum == 199 * (100 + n) and record.f128 == 128 + n and record.f129 == 129 + n and record.f199 == 199 + n)
  assert(setmetatable({}, record).inherited == n and setmetatable({}, { __index = record }).f150 == 150 + n)
end
