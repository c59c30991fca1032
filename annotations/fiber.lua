---@meta fiber

---Fibers run straight-line code that can wait without holding a thread.
local fiber = {}

---@class fiber.Handle
local Handle = {}

---Waits for the fiber to end, and returns what `pcall` would.
---@return boolean ok
---@return any ... the results, or the error
function Handle:join() end

---Stops the fiber and runs its close handlers. It cannot catch this.
function Handle:cancel() end

---@class fiber.Channel
---@operator len: integer
local Channel = {}

---Waits for room. It is an error if the channel is closed.
---@param value any
function Channel:send(value) end

---Waits for a value.
---@return any value
---@return boolean open false once the channel is closed and empty
function Channel:receive() end

---Wakes all that wait on the channel. Closing twice is harmless.
function Channel:close() end

---Queues a fiber that calls `body(...)`. The caller goes on first.
---@param body function
---@param ... any
---@return fiber.Handle
function fiber.spawn(body, ...) end

---Lets the other ready fibers run. In a time slice, it waits for the next one.
function fiber.yield() end

---@param seconds number 0 or less is a yield
function fiber.sleep(seconds) end

---@return number seconds monotonic, from an arbitrary start
function fiber.now() end

---@param capacity? integer with none, a send waits for a receive
---@return fiber.Channel
function fiber.channel(capacity) end

---Does the first of several sends and receives that is ready.
---@param cases (fiber.Channel | { receive: fiber.Channel } | { send: fiber.Channel, value: any })[]
---@param seconds? number how long to wait
---@return integer? index nil after a timeout
---@return any value what was received, or "timeout"
---@return boolean? open
function fiber.select(cases, seconds) end

return fiber
