-- Integer corner cases, strings, tables, the compiler, coroutines and the collector.

local digest = 0
local function mix(...)
  for _, value in ipairs { ... } do
    local text = tostring(value)
    for at = 1, #text do digest = digest * 1000003 + text:byte(at) end
  end
end
local function show(what) print(what, ("%016x"):format(digest)) end
math.randomseed(6 + seed)

local edges = { 0, 1, -1, 2, 7, -7, 63, 64, -64, 127, 128, 255, 65536, 1 << 31, 1 << 53,
  math.maxinteger, math.mininteger, 0.5, -2.0, 2.0 ^ 63 }
for operator in ("+ - * // % & | ~ << >> < <= =="):gmatch("%S+") do
  local apply = load("local a, b = ... return a " .. operator .. " b")
  for row, a in ipairs(edges) do
    for column = 1 + row % 4, #edges, 4 do
      local b = edges[column]
      mix(pcall(apply, a, b))
      mix(pcall(load(("local a = ... return a %s (%q)"):format(operator, b), "=constant"), a))
    end
  end
end
show("operators")

for round = 1, 600 do
  local n, size = math.random(0), math.random(8)
  local packed = string.pack(">i16<I" .. size .. "s2", n, n >> (64 - 8 * size), tostring(n))
  mix(string.unpack(">i16<I" .. size .. "s2", packed))
  local text = utf8.char(math.random(0x7FFFFFFF) >> math.random(0, 30), round % 128)
  mix(utf8.len(text, 1, -1, true), utf8.codepoint(text, 1, -1, true))
  mix(("%5d %x %q"):format(round, n, text):sub(math.random(-30, 30), math.random(-30, 30)))
  mix(tonumber(tostring(n & 0xFFFFFF), 10 + round % 27), (tostring(n):gsub("(%d)%1", "<%1>")))
end
show("strings")

for _, mode in ipairs { "generational", "incremental" } do
  collectgarbage(mode)
  local list, map = {}, {}
  for index = 1, 4000 do
    list[index] = math.random(1000000)
    map[list[index] * 31], map["key" .. index % 500] = { index }, index
  end
  table.sort(list)
  table.move(list, 1, 1000, 500)
  for index = 1, #list // 2, 47 do mix(list[index], map[list[index] * 31][1], table.remove(list)) end
end
show("tables")

local lines = {}
for index = 1, 600 do lines[index] = ("if x %% %d == 1 then x = x * 3 + %d end"):format(index + 1, index) end
local long = load(string.dump(load("local x = ... " .. table.concat(lines, "\n") .. " return x")))
local numbers = coroutine.wrap(function() for n = 600, 1, -3 do coroutine.yield(long(n)) end end)
for n in numbers do mix(n) end
show("compiler")
