local chain = print
while true do
  local previous = chain
  chain = function() return previous end
end
