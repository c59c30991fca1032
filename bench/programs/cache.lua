-- A least-recently-used cache behind a proxy: __index and __newindex functions, a linked list, keys added and removed.
local support = require "support"

local function new_cache(capacity, load)
  local entries, size = {}, 0
  local ring = {}
  ring.newer, ring.older = ring, ring

  local function unlink(entry)
    entry.newer.older, entry.older.newer = entry.older, entry.newer
  end

  local function make_newest(entry)
    entry.older, entry.newer = ring.older, ring
    ring.older.newer = entry
    ring.older = entry
  end

  local function store(_, key, value)
    if entries[key] then
      unlink(entries[key])
    elseif size == capacity then
      entries[ring.newer.key] = nil
      unlink(ring.newer)
    else
      size = size + 1
    end
    entries[key] = {key = key, value = value}
    make_newest(entries[key])
  end

  local function fetch(proxy, key)
    local entry = entries[key]
    if not entry then
      local value = load(key)
      store(proxy, key, value)
      return value
    end
    unlink(entry)
    make_newest(entry)
    return entry.value
  end

  return setmetatable({}, {__index = fetch, __newindex = store})
end

local function run()
  local random = support.random(61)
  local misses, sum = 0, 0
  local function load(key)
    misses = misses + 1
    return type(key) == "string" and #key or key % 1000
  end
  local users, blocks = new_cache(3000, load), new_cache(1500, load)
  for request = 1, 180000 do
    local user = "user:" .. random(random(8000))
    sum = support.mix(sum, users[user] + blocks[random(random(4000)) * 4096])
    if request % 10 == 0 then users[user] = request end
  end
  return string.format("%d %d", misses, sum)
end

return {expected = "142503 307850484", run = run}
