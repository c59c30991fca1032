local queue = require "fiber".channel(math.maxinteger)
while true do queue:send(1) end
