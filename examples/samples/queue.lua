#!/usr/bin/env lua5.4
--[==[ A queue of bounded size. When it is full, a push drops the oldest item. ]==]
local Queue <const> = {}
Queue.__index = Queue

function Queue.new(limit)
  return setmetatable({ first = 1, last = 0, limit = limit or 1 << 4 }, Queue)
end

function Queue:pop()
  if self.first > self.last then return nil end
  local item = self[self.first]
  self[self.first], self.first = nil, self.first + 1
  return item
end

function Queue:push(...)
  for _, item in ipairs { ... } do
    if not item then goto continue end
    self.last = self.last + 1
    self[self.last] = item
    while self.last - self.first >= self.limit do self:pop() end
    ::continue::
  end
end

local queue = Queue.new(3)
for n = 4, 1, -1 do queue:push(2^-n, false) end
repeat
  local item = queue:pop()
  io.write(item and ("%g \u{2192} "):format(item) or [[empty]] .. "\n")
until not item
