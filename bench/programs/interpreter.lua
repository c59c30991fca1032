-- A small language: a tokenizer, a precedence parser and a tree walker that dispatches through a table.
local SOURCE = [[
  total = 0; n = 2;
  while n < 60 {
    steps = 0; x = n;
    while x > 1 {
      if x % 2 < 1 { x = x / 2; } else { x = 3 * x + 1; }
      steps = steps + 1;
    }
    total = (total * 7 + steps) % 100003; n = n + 1;
  }
]]

local function tokenize(source)
  local tokens, position = {}, source:find("%S")
  while position do
    local text = source:match("^%d+", position) or source:match("^[%a_]+", position) or source:sub(position, position)
    tokens[#tokens + 1] = text
    position = source:find("%S", position + #text)
  end
  return tokens
end

local PRECEDENCE = {["<"] = 1, [">"] = 1, ["+"] = 2, ["-"] = 2, ["*"] = 3, ["/"] = 3, ["%"] = 3}

local Parser = {}
Parser.__index = Parser

function Parser:peek() return self.tokens[self.position] end

function Parser:take(wanted)
  local token = self:peek()
  if wanted and token ~= wanted then error("expected " .. wanted) end
  self.position = self.position + 1
  return token
end

function Parser:operand()
  local token = self:take()
  if token == "(" then
    local inner = self:expression(0)
    self:take(")")
    return inner
  end
  return tonumber(token) and {kind = "number", value = tonumber(token)} or {kind = "variable", name = token}
end

function Parser:expression(limit)
  local left = self:operand()
  while (PRECEDENCE[self:peek()] or 0) > limit do
    local operator = self:take()
    left = {kind = "binary", operator = operator, left = left, right = self:expression(PRECEDENCE[operator])}
  end
  return left
end

function Parser:block()
  local block = {kind = "block"}
  self:take("{")
  while self:peek() ~= "}" do block[#block + 1] = self:statement() end
  self:take("}")
  return block
end

function Parser:statement()
  local word = self:take()
  if word == "while" or word == "if" then
    local node = {kind = word, condition = self:expression(0)}
    node.body = self:block()
    if self:peek() == "else" and self:take() then node.otherwise = self:block() end
    return node
  end
  self:take("=")
  local node = {kind = "assign", name = word, value = self:expression(0)}
  self:take(";")
  return node
end

local visit = {}

local function evaluate(node, scope)
  return visit[node.kind](node, scope)
end

function visit.number(node) return node.value end
function visit.variable(node, scope) return scope[node.name] end
function visit.assign(node, scope) scope[node.name] = evaluate(node.value, scope) end

function visit.block(node, scope)
  for _, statement in ipairs(node) do evaluate(statement, scope) end
end

function visit.binary(node, scope)
  local operator, a, b = node.operator, evaluate(node.left, scope), evaluate(node.right, scope)
  if operator == "+" then return a + b
  elseif operator == "-" then return a - b
  elseif operator == "*" then return a * b
  elseif operator == "/" then return a / b
  elseif operator == "%" then return a % b
  elseif operator == "<" then return a < b
  else return a > b end
end

visit["while"] = function(node, scope)
  while evaluate(node.condition, scope) do evaluate(node.body, scope) end
end

visit["if"] = function(node, scope)
  local branch = evaluate(node.condition, scope) and node.body or node.otherwise
  if branch then evaluate(branch, scope) end
end

local function parse(source)
  return setmetatable({tokens = tokenize("{" .. source .. "}"), position = 1}, Parser):block()
end

local function run()
  local scope, statements = {}, 0
  for _ = 1, 100 do
    statements = statements + #parse(SOURCE:rep(15))
    evaluate(parse(SOURCE), scope)
  end
  return string.format("%d %d", statements, scope.total)
end

return {expected = "4500 82740", run = run}
