require "json".decode("[" .. ("{},"):rep(3e5) .. "{}]")
