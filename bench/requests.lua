-- For wrk. Its argument is a file with a line for each kind of request: its share of all requests, its
-- Authorization header and its body, with tabs between. Each `@N@` in a body becomes a number below N.
-- A body that starts with a slash is a path to get.

local kinds = {}
local threads = {}

function setup(thread)
  table.insert(threads, thread)
end

function init(arguments)
  math.randomseed(tonumber(arguments[2]))
  local sum = 0
  for line in io.lines(arguments[1]) do
    local share, authorization, body = line:match("^(.-)\t(.-)\t(.*)$")
    local headers = { ["Content-Type"] = "application/json" }
    if authorization ~= "" then headers.Authorization = authorization end
    sum = sum + tonumber(share)
    table.insert(kinds, { below = sum, headers = headers, body = body })
  end
  failures = 0
end

local function draw(limit)
  return string.format("%d", math.random(tonumber(limit)) - 1)
end

function request()
  local point = math.random() * kinds[#kinds].below
  for _, kind in ipairs(kinds) do
    if point < kind.below then
      local body = kind.body:gsub("@(%d+)@", draw)
      if body:sub(1, 1) == "/" then return wrk.format("GET", body, kind.headers) end
      return wrk.format("POST", nil, kind.headers, body)
    end
  end
end

function response(status, _, body)
  if status >= 300 or body:find('"errors":', 1, true) or body:find('"record":null', 1, true) then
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
