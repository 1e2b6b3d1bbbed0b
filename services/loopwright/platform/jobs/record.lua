-- Every change to a job's record. Redis runs each whole or not at all, and its clock is the only one.
-- A piece of work is "JOB|UNIT", or "JOB|" for conducting the job. It waits, or one holder has a lease on it.
-- Celery's queues say what comes next. For a piece that waits, `sends` has when its task was sent, or 0 if it is due.
local P = 'loopwright:'
local clock = redis.call('TIME')
local now = string.format('%d.%06d', clock[1], clock[2])
local call, steps = redis.call, {}

local function key(id, part) return P .. 'job:' .. id .. (part and ':' .. part or '') end
local function field(id, name) return call('HGET', key(id), name) end
local function split(piece) return string.match(piece, '^(.-)|(.*)$') end
local function holds(piece, token) return call('HGET', P .. 'holders', piece) == token end
local function route(piece) return string.match(call('HGET', P .. 'routes', piece) or '', '^(%a+) (%d)$') end
local function set_route(piece, queue, priority) call('HSET', P .. 'routes', piece, queue .. ' ' .. priority) end
-- A full Redis lets a script run to its end if its first write frees memory.
local function even_if_full() call('DEL', P .. 'nothing') end
local function request_key(id) return field(id, 'owner') .. '|' .. field(id, 'request_id') end

local function changed(id)
  call('HINCRBY', key(id), 'revision', 1)
  call('PUBLISH', key(id), '')
end

local function set_state(id, state)
  local old = field(id, 'state')
  if old then call('HINCRBY', P .. 'states', old, -1) end
  call('HINCRBY', P .. 'states', state, 1)
  call('HSET', key(id), 'state', state)
end

local function unlease(piece)
  local id, unit = split(piece)
  call('ZREM', P .. 'leases', piece)
  call('HDEL', P .. 'holders', piece)
  call('SREM', key(id, 'working'), unit)
end

local function unqueue(piece)
  if call('ZREM', P .. 'waiting', piece) == 0 then return false end
  call('ZREM', P .. 'sends', piece)
  local queue = route(piece)
  if queue then call('HINCRBY', P .. 'depths', queue, -1) end
  return true
end

local function enqueue(piece, sent)
  -- Without a route it is a unit of layout 1, and its job's next conductor asks for it anew.
  if not route(piece) then return end
  if call('ZADD', P .. 'waiting', 'NX', now, piece) == 0 then return end
  call('ZADD', P .. 'sends', sent or 0, piece)
  call('HINCRBY', P .. 'depths', (route(piece)), 1)
end

local function forget(piece)
  unqueue(piece)
  unlease(piece)
  call('HDEL', P .. 'routes', piece)
end

local function promote(piece, priority)
  set_route(piece, (route(piece)), priority)
  call('ZADD', P .. 'sends', 'XX', 0, piece)
end

-- The more unfinished jobs a client has, the later its next one comes. Its only job is urgent, and so is its only
-- brief one among a few.
local function job_priority(id)
  local unfinished = P .. 'unfinished:' .. field(id, 'owner')
  local count = call('SCARD', unfinished)
  local urgent = count == 0 or (count < 8 and field(id, 'brief') == '1')
  for _, other in ipairs(urgent and call('SMEMBERS', unfinished) or {}) do
    if field(other, 'brief') == '1' then urgent = false end
  end
  return urgent and 0 or math.min(select(2, math.frexp(count)), 5)
end

local function admit(id)
  set_route(id .. '|', 'jobs', job_priority(id))
  call('SADD', P .. 'unfinished:' .. field(id, 'owner'), id)
end

-- A job is stalled while it has units and none is being performed. That time is not taken from its limit.
-- For its first five seconds of work, an urgent job that stalls has an urgent unit.
local function review(id)
  local since = field(id, 'stalled')
  local stalled = call('EXISTS', key(id, 'units')) == 1 and call('EXISTS', key(id, 'working')) == 0
  if since and not stalled then
    call('HDEL', key(id), 'stalled')
    if now - since > 0.1 then call('HINCRBYFLOAT', key(id), 'waited', now - since) end
  elseif stalled and not since then
    call('HSET', key(id), 'stalled', now)
    local worked = now - field(id, 'started') - (field(id, 'waited') or 0)
    if select(2, route(id .. '|')) ~= '0' or worked > 5 then return end
    local oldest, earliest = nil, math.huge
    for _, unit in ipairs(call('HKEYS', key(id, 'units'))) do
      local offered = tonumber(call('ZSCORE', P .. 'waiting', id .. '|' .. unit)) or math.huge
      if offered < earliest then oldest, earliest = id .. '|' .. unit, offered end
    end
    if oldest then promote(oldest, 0) end
  end
end

local function withdraw(id)
  for _, unit in ipairs(call('HKEYS', key(id, 'units'))) do forget(id .. '|' .. unit) end
  call('UNLINK', key(id, 'units'), key(id, 'credits'))
  review(id)
end

-- Layout 1 had queues of its own. Its jobs get tasks, and their conductors ask anew for the units that they need.
-- In a rolling upgrade, parts of that layout go on adding to those queues for a while.
local function migrate()
  even_if_full()
  local jobs = {}
  for _, set in ipairs({'leases', 'waiting'}) do
    for _, piece in ipairs(call('ZRANGE', P .. set, 0, -1)) do
      local id, unit = split(piece)
      if unit == '' and (not route(piece) or call('ZSCORE', P .. 'queue', id)) then table.insert(jobs, id) end
    end
  end
  for _, id in ipairs(jobs) do
    withdraw(id)
    call('UNLINK', key(id, 'waiting'))
    local waited = call('ZREM', P .. 'waiting', id .. '|') == 1
    admit(id)
    if waited then enqueue(id .. '|', -1 / field(id, 'number')) end
  end
  call('UNLINK', P .. 'queue', P .. 'queue:brief', P .. 'turns', P .. 'celery')
  call('SET', P .. 'layout', 2)
end

local function close(id, state, failure)
  withdraw(id)
  forget(id .. '|')
  for _, part in ipairs({'parts', 'answers', 'drafts', 'exchange', 'crashes'}) do call('UNLINK', key(id, part)) end
  -- An answer's report is drawn from the order too.
  if call('EXISTS', key(id, 'result')) == 0 then call('UNLINK', key(id, 'order')) end
  set_state(id, state)
  call('HSET', key(id), 'ended', now, 'failure', failure)
  call('ZADD', P .. 'expiries', now + field(id, 'retention'), id)
  call('SREM', P .. 'unfinished:' .. field(id, 'owner'), id)
  if field(id, 'notify') then call('ZADD', P .. 'notices', now, id) end
  local ending = {field(id, 'workflow'), state, now - field(id, 'created'), field(id, 'status') or 'none'}
  call('LPUSH', P .. 'endings', table.concat(ending, ' '))
  call('LTRIM', P .. 'endings', 0, 9999)
  changed(id)
end

local function remove(id)
  call('HINCRBY', P .. 'states', field(id, 'state'), -1)
  call('HDEL', P .. 'requests', request_key(id))
  call('ZREM', P .. 'jobs:' .. field(id, 'owner'), id)
  call('ZREM', P .. 'expiries', id)
  call('UNLINK', key(id), key(id, 'order'), key(id, 'result'))
  call('PUBLISH', key(id), '')
end

local function crashed(piece, most, failure, sent)
  local id, unit = split(piece)
  unlease(piece)
  if call('HINCRBY', key(id, 'crashes'), unit, 1) >= tonumber(most) then
    close(id, 'failed', failure)
    return 0
  end
  enqueue(piece, sent)
  review(id)
  call('HINCRBY', key(id), 'retries', 1)
  changed(id)
  return 1
end

-- The last fifth of Redis's memory is kept for the jobs that it has accepted. A user without INFO cannot tell.
local function is_nearly_full(more)
  local info = redis.pcall('INFO', 'memory')
  if type(info) ~= 'string' then return false end
  local most = tonumber(string.match(info, '\nmaxmemory:(%d+)') or 0)
  return most > 0 and string.match(info, 'used_memory:(%d+)') + more > 0.8 * most
end

function steps.submit(id, owner, request_id, most, quota, order, ...)
  if field(id, 'state') then return id end
  local earlier = request_id ~= '' and call('HGET', P .. 'requests', owner .. '|' .. request_id)
  if earlier then return earlier end
  if quota ~= '0' and call('SCARD', P .. 'unfinished:' .. owner) >= tonumber(quota) then return 'quota' end
  if tonumber(call('HGET', P .. 'states', 'queued') or 0) >= tonumber(most) then return 'queue' end
  if is_nearly_full(#order) then return 'memory' end
  local number = call('INCR', P .. 'number')
  call('HSET', key(id), 'number', number, 'owner', owner, 'request_id', request_id, 'created', now, ...)
  admit(id)
  call('SET', key(id, 'order'), order)
  call('ZADD', P .. 'jobs:' .. owner, number, id)
  if request_id ~= '' then call('HSET', P .. 'requests', request_key(id), id) end
  set_state(id, 'queued')
  enqueue(id .. '|')
  return id
end

function steps.cancel(id)
  local state = field(id, 'state')
  if state ~= 'queued' and state ~= 'running' then return end
  call('HSET', key(id), 'cancelling', 1)
  if state == 'queued' then close(id, 'cancelled', '') else changed(id) end
end

function steps.delete(id)
  if not field(id, 'state') then return end
  if not field(id, 'ended') then close(id, 'cancelled', '') end
  remove(id)
end

function steps.expire()
  for _, id in ipairs(call('ZRANGEBYSCORE', P .. 'expiries', 0, now, 'LIMIT', 0, 500)) do remove(id) end
end

-- The tasks to send now.
function steps.due()
  local due = {}
  for _, piece in ipairs(call('ZRANGEBYSCORE', P .. 'sends', '-inf', 0, 'LIMIT', 0, 200)) do
    local queue, priority = route(piece)
    call('ZADD', P .. 'sends', now, piece)
    table.insert(due, {piece, queue, priority, now})
  end
  return due
end

-- A task is lost if its work still waits while Celery's list holds nothing as old. Work that has waited a minute
-- moves up, so that no priority starves.
local function audit()
  local oldest = {}
  local sends = call('ZRANGEBYSCORE', P .. 'sends', '(0', now - 2, 'WITHSCORES')
  for at = 1, #sends, 2 do
    local piece, sent = sends[at], tonumber(sends[at + 1])
    local queue, priority = route(piece)
    local list = P .. queue .. (priority == '0' and '' or '#' .. priority)
    if not oldest[list] then
      local read, time = pcall(function() return cjson.decode(call('LINDEX', list, -1)).headers.sent + 0 end)
      oldest[list] = read and time or math.huge
    end
    if sent < oldest[list] - 2 then
      promote(piece, priority)
    elseif now - sent > 60 and tonumber(priority) > 1 then
      promote(piece, priority - 1)
    end
  end
end

-- The lease, if the work still waits. The reply is how long its job has been stalled since it was offered.
function steps.take(piece, token, seconds)
  local id, unit = split(piece)
  if not holds(piece, token) and not unqueue(piece) then return false end
  call('ZADD', P .. 'leases', now + seconds, piece)
  call('HSET', P .. 'holders', piece, token)
  if unit == '' then
    if call('HSETNX', key(id), 'started', now) == 1 then
      set_state(id, 'running')
      changed(id)
    end
    return '0'
  end
  call('SADD', key(id, 'working'), unit)
  review(id)
  return tostring((field(id, 'waited') or 0) - (call('HGET', key(id, 'credits'), unit) or 0))
end

-- Whether a unit may start. Last attempts run one at a time, so that what kills a service takes no other job with it.
function steps.may_start(piece, most)
  local id, unit = split(piece)
  if (call('HGET', key(id, 'crashes'), unit) or 0) + 1 < tonumber(most) then return true end
  local queue = route(piece) or ''
  local other = call('HGET', P .. 'last_attempts', queue)
  if other and other ~= piece and call('ZSCORE', P .. 'leases', other) then return false end
  call('HSET', P .. 'last_attempts', queue, piece)
  return true
end

function steps.renew(piece, token, seconds)
  if not holds(piece, token) then return 'lost' end
  call('ZADD', P .. 'leases', now + seconds, piece)
  return field((split(piece)), 'cancelling') and 'cancelling' or 'held'
end

function steps.reap(seconds, most, failure)
  -- After a silence, in which nobody could renew a lease, the living get a moment to do so.
  if now - (call('GETSET', P .. 'pulse', now) or 0) > seconds / 2 then
    call('SET', P .. 'calm', 1, 'PX', math.ceil(seconds * 250))
  end
  if call('SET', P .. 'audited', 1, 'NX', 'PX', 1000) then audit() end
  if call('EXISTS', P .. 'calm') == 1 then return 0 end
  local lost = 0
  for _, piece in ipairs(call('ZRANGEBYSCORE', P .. 'leases', 0, now)) do
    -- Failing a job ends its other leases.
    if call('ZSCORE', P .. 'leases', piece) then
      call('HINCRBYFLOAT', key((split(piece))), 'delay', seconds)
      lost = lost + crashed(piece, most, failure)
    end
  end
  return lost
end

function steps.attend(worker, slots, seconds)
  call('ZADD', P .. 'workers', now + seconds, worker)
  call('HSET', P .. 'slots', worker, slots)
  for _, gone in ipairs(call('ZRANGEBYSCORE', P .. 'workers', 0, now)) do
    call('ZREM', P .. 'workers', gone)
    call('HDEL', P .. 'slots', gone)
  end
end

-- What follows needs the lease, so a holder that was given up for dead changes nothing.
local held = {}

function held.release(id, unit)
  unlease(id .. '|' .. unit)
  if unit ~= '' then promote(id .. '|' .. unit, 1) end
  enqueue(id .. '|' .. unit)
  review(id)
  changed(id)
end

-- Its holder has Celery retry the task.
function held.crash(id, unit, most, failure) crashed(id .. '|' .. unit, most, failure, now) end
function held.fail(id, _, failure) close(id, 'failed', failure) end
function held.withdraw(id) withdraw(id) end
function held.delay(id, _, seconds) call('HINCRBYFLOAT', key(id), 'delay', seconds) end
function held.keep(id, unit, draft) call('HSET', key(id, 'drafts'), unit, draft) end
function held.share(id, _, name, part) call('HSET', key(id, 'parts'), name, part) end

-- A count beside each entry tells readers what is new.
function held.post(id, _, name, news)
  call('HSET', key(id, 'exchange'), name, news)
  call('HINCRBY', key(id, 'exchange'), name .. '#', 1)
end

function held.note(id, _, name, value)
  call('HSET', key(id), name, value)
  changed(id)
end

function held.offer(id, _, queue, unit, content)
  if call('HEXISTS', key(id, 'answers'), unit) == 1 then return end
  call('HSET', key(id, 'units'), unit, content)
  call('HSET', key(id, 'credits'), unit, field(id, 'waited') or 0)
  local piece = id .. '|' .. unit
  if route(piece) then return end
  -- Every job's first unit comes before any job's further ones.
  set_route(piece, queue, call('HLEN', key(id, 'units')) == 1 and 1 or 2)
  enqueue(piece)
  review(id)
end

function held.answer(id, unit, answer)
  call('HSET', key(id, 'answers'), unit, answer)
  forget(id .. '|' .. unit)
  call('HDEL', key(id, 'units'), unit)
  review(id)
  call('HDEL', key(id, 'drafts'), unit)
  call('HINCRBY', key(id), 'units_done', 1)
  changed(id)
end

function held.drop(id, unit)
  forget(id .. '|' .. unit)
  call('HDEL', key(id, 'units'), unit)
  review(id)
  changed(id)
end

function held.finish(id, _, state, status, result, format)
  call('HSET', key(id), 'status', status, 'format', format)
  call('SET', key(id, 'result'), result)
  close(id, state, '')
end

-- Only these wait for room in a full Redis, unless their job is being cancelled. The rest free memory or need little.
local bulky = {submit = true, offer = true, share = true, keep = true, answer = true}
if call('EXISTS', P .. 'layout') == 0 or call('EXISTS', P .. 'queue') == 1 then migrate() end
if not bulky[ARGV[1]] then even_if_full() end
if steps[ARGV[1]] then return steps[ARGV[1]](unpack(ARGV, 2)) end
if not holds(ARGV[2], ARGV[3]) then return 0 end
local id, unit = split(ARGV[2])
if field(id, 'cancelling') then even_if_full() end
held[ARGV[1]](id, unit, unpack(ARGV, 4))
return 1
