-- Recursive calls and nothing else.
local function fib(n)
  if n < 2 then return n end
  return fib(n - 1) + fib(n - 2)
end

return {rounds = 3, expected = 9227465, run = function() return fib(35) end}
