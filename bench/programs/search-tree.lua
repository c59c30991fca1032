-- An ordered set as a treap: recursion, several results, and fields that come and go.
local support = require "support"
local OPERATIONS = 36000

local function size(node)
  return node and node.size or 0
end

local function refresh(node)
  node.size = size(node.left) + size(node.right) + 1
  return node
end

-- Returns the keys below the bound, and the rest.
local function split(node, bound)
  if not node then return nil, nil end
  local low, high
  if node.key < bound then
    node.right, high = split(node.right, bound)
    return refresh(node), high
  end
  low, node.left = split(node.left, bound)
  return low, refresh(node)
end

local function join(low, high)
  if not (low and high) then return low or high end
  if low.priority > high.priority then
    low.right = join(low.right, high)
    return refresh(low)
  end
  high.left = join(low, high.left)
  return refresh(high)
end

local function nth(node, rank)
  local before = size(node.left)
  if rank <= before then return nth(node.left, rank) end
  if rank == before + 1 then return node.key end
  return nth(node.right, rank - before - 1)
end

local function run()
  local random = support.random(23)
  local root, sum = nil, 0
  for _ = 1, OPERATIONS do
    local key = random(30000)
    local low, rest = split(root, key)
    local found, high = split(rest, key + 1)
    if not found then low = join(low, {key = key, priority = random(1000000), size = 1}) end
    root = join(low, high)
    if root then sum = support.mix(sum, nth(root, random(root.size))) end
  end
  return sum
end

return {expected = 554520470, run = run}
