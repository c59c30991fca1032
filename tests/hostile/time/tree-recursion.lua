local function branch(n) if n > 0 then branch(n - 1) branch(n - 1) end end
begin()
branch(100)
