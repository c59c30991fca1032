-- stack overflow
assert(load("return " .. ("("):rep(1e5) .. "1" .. (")"):rep(1e5)))
