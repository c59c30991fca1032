-- No loop and no call, but each instruction reads megabytes.
local compare = load("local a, b, same = ... begin() " .. ("same = a <= b "):rep(20000))
compare(("x"):rep(8e6), ("x"):rep(8e6))
