-- An immutable document that copies a path of its tree for each edit: many small tables, some of them long-lived.
local support = require "support"
local LINES, EDITS, KEPT = 16384, 30000, 10000

local function branch(left, right)
  return {left = left, right = right, length = left.length + right.length}
end

local function blank(count)
  if count == 1 then return {length = 0} end
  return branch(blank(count / 2), blank(count / 2))
end

local function edit(node, count, line, length)
  if count == 1 then return {length = length} end
  local half = count / 2
  if line <= half then return branch(edit(node.left, half, line, length), node.right) end
  return branch(node.left, edit(node.right, half, line - half, length))
end

local function changed_lines(old, new)
  if old == new then return 0 end
  if not old.left then return 1 end
  return changed_lines(old.left, new.left) + changed_lines(old.right, new.right)
end

local function run()
  local random = support.random(29)
  local document = blank(LINES)
  local history, sum = {}, 0
  for version = 1, EDITS do
    document = edit(document, LINES, random(LINES), random(120))
    local slot = version % KEPT + 1
    if version % 2500 == 0 and history[slot] then sum = support.mix(sum, changed_lines(history[slot], document)) end
    history[slot] = document
  end
  return support.mix(sum, document.length)
end

return {expected = 32290, run = run}
