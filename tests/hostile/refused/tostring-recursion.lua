-- stack overflow
tostring(setmetatable({}, {__tostring = tostring}))
