local text = ("x"):rep(1e6) .. "y"
local kept = {text:match(("("):rep(30) .. "x*" .. (")"):rep(30))}
