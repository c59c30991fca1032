---@meta perilune

---A view of the JIT compiler, for tests and tuning.
local perilune = {}

---@class perilune.Stats
---@field baseline_compiles integer
---@field optimizing_compiles integer
---@field compile_failures integer
---@field shared_functions integer functions that started in code that other loads had compiled
---@field osr_entries integer entries into compiled code at a loop's header
---@field compiled_resumes integer frames that went on in compiled code after leaving it
---@field deopts integer
---@field call_exits integer times that compiled code left the native stack to make a call
---@field wait_io_exits integer

---The highest tier of any code that a function has now: 0 is interpreted, 1 baseline and 2 optimized.
---@param f function
---@return 0 | 1 | 2
function perilune.tier(f) end

---Discards a function's machine code, and compiles it no more.
---@generic F: function
---@param f F
---@return F
function perilune.interpret(f) end

---What this state's tiers have done so far.
---@return perilune.Stats
function perilune.stats() end

return perilune
