-- Only returns and straight code are left once the bottom is reached.
local climb = load("local climb, n = ... if n > 0 then climb(climb, n - 1) else begin() end " .. ("n = n ^ 1.5 "):rep(30000))
climb(climb, 30000)
