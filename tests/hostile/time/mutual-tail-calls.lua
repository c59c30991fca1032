local ping, pong
function ping(...) return pong(1, 2) end
function pong(a) return ping(a) end
begin()
ping()
