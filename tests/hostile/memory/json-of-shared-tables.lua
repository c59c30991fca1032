local tree = {"leaf"}
for _ = 1, 60 do tree = {tree, tree} end
require "json".encode(tree)
