-- Each chunk is one that other states may share, and its string outlives it here.
local filling, kept = ("x"):rep(3e4), {}
for i = 1, 5000 do kept[i] = load("return '" .. i .. filling .. "'")() end
