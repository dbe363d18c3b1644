-- For wrk. Its arguments are a file, a seed, and `mixed` or `one-each`.
--
-- The file has a line for each kind of request: its share of all requests, its Authorization header and its body,
-- with tabs between. A body that starts with a slash is a path to get. With `one-each`, the nth thread sends only the
-- nth kind. A line may also be `list` and some JSON values. In a body:
--
--   @N@        becomes a number below N
--   @N+F@      becomes one of the N numbers from F on
--   "@listN@"  becomes a value of the nth list

local kinds = {}
local lists = {}
local threads = {}

function setup(thread)
  table.insert(threads, thread)
  thread:set("number", #threads)
end

function init(arguments)
  math.randomseed(tonumber(arguments[2]) * 1000 + number)
  local sum = 0
  for line in io.lines(arguments[1]) do
    if line:match("^list\t") then
      local values = {}
      for value in line:gmatch("\t([^\t]+)") do table.insert(values, value) end
      table.insert(lists, values)
    else
      local share, authorization, body = line:match("^(.-)\t(.-)\t(.*)$")
      local headers = { ["Content-Type"] = "application/json" }
      if authorization ~= "" then headers.Authorization = authorization end
      sum = sum + tonumber(share)
      table.insert(kinds, { below = sum, headers = headers, body = body })
    end
  end
  if arguments[3] == "one-each" then kinds = { kinds[number] } end
  failures = 0
end

local function draw(count, first)
  return string.format("%d", (tonumber(first) or 0) + math.random(tonumber(count)) - 1)
end

local function pick(list)
  local values = lists[tonumber(list)]
  return values[math.random(#values)]
end

function request()
  local point = math.random() * kinds[#kinds].below
  for _, kind in ipairs(kinds) do
    if point < kind.below then
      local body = kind.body:gsub("@(%d+)%+?(%d*)@", draw):gsub('"@list(%d+)@"', pick)
      if body:sub(1, 1) == "/" then return wrk.format("GET", body, kind.headers) end
      return wrk.format("POST", nil, kind.headers, body)
    end
  end
end

function response(status, _, body)
  -- OAI-PMH reports an error with status 200.
  local is_oai_error = body:sub(1, 1) == "<" and body:find("<error code=", 1, true)
  if status >= 300 or is_oai_error or body:find('"errors":', 1, true) or body:find('"record":null', 1, true) then
    failures = failures + 1
  end
end

function done(summary, latency)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.timeout
  for _, thread in ipairs(threads) do
    failed = failed + thread:get("failures")
  end
  io.write(string.format('{"perSecond": %f, "p50": %f, "p99": %f, "failed": %d}\n',
    summary.requests / summary.duration * 1e6, latency:percentile(50) / 1e3, latency:percentile(99) / 1e3, failed))
end
