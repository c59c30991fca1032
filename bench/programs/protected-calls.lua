-- Bank transfers that validate, fail and roll back: pcall, xpcall, assert, and errors as strings and objects.
local support = require "support"

local Refusal = {}

local function withdraw(account, amount)
  if account.frozen then error(setmetatable({code = 1, account = account}, Refusal)) end
  if account.balance < amount then error(setmetatable({code = 2, short = amount - account.balance}, Refusal)) end
  account.balance = account.balance - amount
end

local function deposit(account, amount)
  assert(account, "no such account")
  if account.frozen then error("account is frozen") end
  account.balance = account.balance + amount
end

local function transfer(from, to, amount)
  assert(type(amount) == "number" and amount > 0, "bad amount")
  withdraw(from, amount)
  local done, problem = pcall(deposit, to, amount)
  if not done then
    from.balance = from.balance + amount
    error(problem, 0)
  end
  return from.balance
end

local function classify(problem)
  if getmetatable(problem) == Refusal then return problem.code end
  return problem:find("frozen", 1, true) and 3 or 4
end

local function run()
  local random = support.random(31)
  local accounts, sum = {}, 0
  for id = 1, 100 do accounts[id] = {balance = 1000, frozen = id % 25 == 0} end
  for _ = 1, 500000 do
    local from, to, amount = accounts[random(100)], accounts[random(103)], random(300) - 5
    local _, outcome = xpcall(function() return transfer(from, to, amount) end, classify)
    sum = support.mix(sum, outcome)
  end
  return sum
end

return {expected = 638187711, run = run}
