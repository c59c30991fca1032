local weak, keys = setmetatable({}, {__mode = "k"}), {}
for i = 1, math.huge do
  keys[i] = {}
  weak[keys[i]] = {("x"):rep(2000) .. i}
end
