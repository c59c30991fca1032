-- Checks a batch of sign-up forms against a schema that is built from closures, and sums up those that pass.
local function check(test, problem)
  return function(value, report)
    if test(value) then return true end
    report(problem)
    return false
  end
end

local function all(...)
  local checks = { ... }
  return function(value, report)
    for i = 1, #checks do
      if not checks[i](value, report) then return false end
    end
    return true
  end
end

local function is(kind) return check(function(value) return type(value) == kind end, "is not a " .. kind) end
local function between(low, high)
  return all(is("number"), check(function(value) return value >= low and value <= high end, "is out of range"))
end
local function text(longest) return all(is("string"), check(function(value) return #value <= longest end, "is too long")) end
local function optional(inner) return function(value, report) return value == nil or inner(value, report) end end

local function one_of(...)
  local allowed = {}
  for _, name in ipairs { ... } do allowed[name] = true end
  return check(function(value) return allowed[value] end, "is unknown")
end

local function field(name, inner)
  return function(value, report)
    return inner(value[name], function(problem) report(name .. " " .. problem) end)
  end
end

local function record(fields)
  return all(is("table"), function(value, report)
    local valid = true
    for _, inner in ipairs(fields) do valid = inner(value, report) and valid end
    return valid
  end)
end

local function list(inner)
  return all(is("table"), function(values, report)
    local valid = true
    for index, value in ipairs(values) do
      valid = inner(value, function(problem) report("item " .. index .. " " .. problem) end) and valid
    end
    return valid
  end)
end

local schema = record {
  field("name", text(8)),
  field("age", between(18, 99)),
  field("plan", one_of("free", "team", "site")),
  field("coupon", optional(text(6))),
  field("address", record { field("city", text(12)), field("zip", between(1000, 9999)) }),
  field("seats", list(between(1, 48))),
}

local function filter(values, keep)
  local kept = {}
  for _, value in ipairs(values) do
    if keep(value) then kept[#kept + 1] = value end
  end
  return kept
end

local function fold(values, total, step)
  for _, value in ipairs(values) do total = step(total, value) end
  return total
end

local names = { "Ada", "Grace", "Edsger", "Barbara", "Bartholomew", "Niklaus", "Frances" }
local plans = { "free", "team", "site", "team", "free", "gold" }
local cities = { "Lyon", "Porto", "Graz", "Tromso" }

local function forms_of(seed)
  local function random(limit)
    seed = seed * 48271 % 2147483647
    return seed % limit + 1
  end
  local forms = {}
  for i = 1, 26 do
    forms[i] = {
      name = names[random(#names)], age = 12 + random(70), plan = plans[random(#plans)], coupon = random(3) == 1 and "SPRING" or nil,
      address = { city = cities[random(#cities)], zip = 900 + random(9000) }, seats = { random(50), random(50), random(50) },
    }
  end
  return forms
end

return function(request)
  local problems = {}
  local accepted = filter(forms_of(request + 1), function(form)
    return schema(form, function(problem) problems[#problems + 1] = problem end)
  end)
  local seats = fold(accepted, 0, function(total, form) return fold(form.seats, total, function(a, b) return a + b end) end)
  return fold(problems, seats * 1000, function(total, problem) return total + #problem end)
end
