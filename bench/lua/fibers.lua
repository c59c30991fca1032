-- Perilune's fiber module, or in other engines a stand-in on coroutines with just what the programs use.
local found, native = pcall(require, "fiber")
if found then return native end

local function new_queue() return {first = 1, last = 0} end

local function push(queue, value)
  queue.last = queue.last + 1
  queue[queue.last] = value
end

local function size(queue) return queue.last - queue.first + 1 end

local function pop(queue)
  local value = queue[queue.first]
  if value ~= nil then queue[queue.first], queue.first = nil, queue.first + 1 end
  return value
end

local ready, current = new_queue(), nil

local Fiber = {}
Fiber.__index = Fiber

-- Only the main program joins, and that is when the fibers run.
function Fiber:join()
  while not self.has_ended do
    current = assert(pop(ready), "deadlock")
    current.resume()
  end
  return true, self.result
end

local Channel = {}
Channel.__index = Channel

function Channel:send(value)
  local receiver = pop(self.receivers)
  if receiver then
    receiver.value = value
    push(ready, receiver)
  elseif size(self.buffer) < self.capacity then
    push(self.buffer, value)
  else
    current.value = value
    push(self.senders, current)
    coroutine.yield()
  end
end

function Channel:receive()
  local sender = pop(self.senders)
  if sender then
    push(self.buffer, sender.value)
    push(ready, sender)
  end
  local value = pop(self.buffer)
  if value == nil and not self.is_closed then
    current.value = nil
    push(self.receivers, current)
    coroutine.yield()
    value = current.value
  end
  return value, value ~= nil
end

function Channel:close()
  self.is_closed = true
  while size(self.receivers) > 0 do push(ready, pop(self.receivers)) end
end

local fiber = {}

function fiber.spawn(body)
  local handle = setmetatable({}, Fiber)
  handle.resume = coroutine.wrap(function()
    handle.result = body()
    handle.has_ended = true
  end)
  push(ready, handle)
  return handle
end

function fiber.channel(capacity)
  return setmetatable({capacity = capacity or 0, buffer = new_queue(), senders = new_queue(), receivers = new_queue()}, Channel)
end

return fiber
