-- The finalizers that are left run when the state closes, newest first. Those that they add do not.
local printing = { __gc = function(object) print(object[1]) end }
First = setmetatable({ "first" }, printing)
Failing = setmetatable({}, { __gc = function() error "ignored" end })
Last = setmetatable({}, { __gc = function()
  print "last"
  setmetatable({ "never" }, printing)
end })
print "end of script"
