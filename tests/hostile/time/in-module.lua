package.preload.slow = function() while true do end end
begin()
require "slow"
