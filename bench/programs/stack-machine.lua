-- A bytecode machine as one long loop with a chain of comparisons. Its program counts primes by trial division.
local PUSH, LOAD, STORE, ADD, MULTIPLY, MODULO, LESS, JUMP, JUMP_IF_ZERO, HALT = 1, 2, 3, 4, 5, 6, 7, 8, 9, 10
local CANDIDATE, DIVISOR, FOUND = 0, 1, 2

-- In a listing, "name:" is a label and "name" is its address.
local function assemble(listing)
  local code, labels, size = {}, {}, 0
  for _, item in ipairs(listing) do
    if type(item) == "string" and item:sub(-1) == ":" then
      labels[item:sub(1, -2)] = size
    else
      code[size], size = item, size + 1
    end
  end
  for address = 0, size - 1 do code[address] = labels[code[address]] or code[address] end
  return code
end

local function execute(code)
  local memory, stack = {[CANDIDATE] = 1, [DIVISOR] = 0, [FOUND] = 0}, {}
  local pc, top = 0, 0
  while true do
    local op = code[pc]
    pc = pc + 1
    if op == LOAD then
      top = top + 1
      stack[top], pc = memory[code[pc]], pc + 1
    elseif op == PUSH then
      top = top + 1
      stack[top], pc = code[pc], pc + 1
    elseif op == STORE then
      memory[code[pc]] = stack[top]
      top, pc = top - 1, pc + 1
    elseif op == JUMP_IF_ZERO then
      pc = stack[top] == 0 and code[pc] or pc + 1
      top = top - 1
    elseif op == JUMP then
      pc = code[pc]
    elseif op == HALT then
      return stack[top]
    else
      local a, b = stack[top - 1], stack[top]
      top = top - 1
      if op == ADD then stack[top] = a + b
      elseif op == MULTIPLY then stack[top] = a * b
      elseif op == MODULO then stack[top] = a % b
      else stack[top] = a < b and 1 or 0 end
    end
  end
end

local code = assemble {
  "next:", LOAD, CANDIDATE, PUSH, 1, ADD, STORE, CANDIDATE,
  LOAD, CANDIDATE, PUSH, 30000, LESS, JUMP_IF_ZERO, "done",
  PUSH, 1, STORE, DIVISOR,
  "try:", LOAD, DIVISOR, PUSH, 1, ADD, STORE, DIVISOR,
  LOAD, CANDIDATE, LOAD, DIVISOR, LOAD, DIVISOR, MULTIPLY, LESS, JUMP_IF_ZERO, "divide",
  LOAD, FOUND, PUSH, 1, ADD, STORE, FOUND, JUMP, "next",
  "divide:", LOAD, CANDIDATE, LOAD, DIVISOR, MODULO, JUMP_IF_ZERO, "next", JUMP, "try",
  "done:", LOAD, FOUND, HALT,
}

return {expected = 3245, run = function() return execute(code) end}
