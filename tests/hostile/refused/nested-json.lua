-- nesting deeper than
require "json".decode(("["):rep(1e5))
