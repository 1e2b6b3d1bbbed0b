-- Every change to a job's record. Redis runs each whole or not at all, and its clock is the only one.
-- A piece of work is "JOB|UNIT", or "JOB|" for conducting the job. It waits, or one holder has a lease on it.
local P = 'loopwright:'
local clock = redis.call('TIME')
local now = string.format('%d.%06d', clock[1], clock[2])
local call, steps = redis.call, {}

local function key(id, part) return P .. 'job:' .. id .. (part and ':' .. part or '') end
local function field(id, name) return call('HGET', key(id), name) end
local function split(piece) return string.match(piece, '^(.-)|(.*)$') end
local function holds(piece, token) return call('HGET', P .. 'holders', piece) == token end
local function first(set) return call('ZRANGE', P .. set, 0, 0)[1] end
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
  call('ZREM', P .. 'leases', piece)
  call('HDEL', P .. 'holders', piece)
end

local function unqueue(piece)
  local id, unit = split(piece)
  call('ZREM', P .. 'waiting', piece)
  if unit == '' then
    call('ZREM', P .. 'queue', id)
    call('ZREM', P .. 'queue:brief', id)
  else
    call('ZREM', key(id, 'waiting'), unit)
    if call('EXISTS', key(id, 'waiting')) == 0 then call('ZREM', P .. 'turns', id) end
  end
end

local function enqueue(piece, place)
  local id, unit = split(piece)
  call('ZADD', P .. 'waiting', 'NX', now, piece)
  if unit == '' then
    call('ZADD', P .. 'queue', field(id, 'number'), id)
    if field(id, 'brief') == '1' then call('ZADD', P .. 'queue:brief', field(id, 'number'), id) end
  else
    call('ZADD', key(id, 'waiting'), place, unit)
    call('ZADD', P .. 'turns', 'NX', 0, id)
  end
end

local function withdraw(id)
  for _, unit in ipairs(call('HKEYS', key(id, 'units'))) do
    unqueue(id .. '|' .. unit)
    unlease(id .. '|' .. unit)
  end
  call('UNLINK', key(id, 'units'))
end

local function close(id, state, failure)
  withdraw(id)
  unqueue(id .. '|')
  unlease(id .. '|')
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

local function crashed(piece, most, failure)
  local id, unit = split(piece)
  unlease(piece)
  if call('HINCRBY', key(id, 'crashes'), unit, 1) >= tonumber(most) then
    close(id, 'failed', failure)
    return 0
  end
  enqueue(piece, -1)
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
  call('SADD', P .. 'unfinished:' .. owner, id)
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

-- A job that nobody conducts comes first. Then running jobs take turns, a unit each.
function steps.claim(token, seconds, scope, id)
  local unit = ''
  if scope == 'brief' then
    id = first('queue:brief')
    if not id or now - call('ZSCORE', P .. 'waiting', id .. '|') < 0.5 then return false end
  elseif scope == 'any' and first('queue') then
    id = first('queue')
  else
    if scope == 'any' then id = first('turns') end
    unit = id and call('ZRANGE', key(id, 'waiting'), 0, 0)[1]
    if not unit then return false end
    if scope == 'any' then call('ZADD', P .. 'turns', now, id) end
  end
  local piece = id .. '|' .. unit
  unqueue(piece)
  call('ZADD', P .. 'leases', now + seconds, piece)
  call('HSET', P .. 'holders', piece, token)
  if unit == '' and call('HSETNX', key(id), 'started', now) == 1 then
    set_state(id, 'running')
    changed(id)
  end
  return piece
end

function steps.renew(piece, token, seconds)
  if not holds(piece, token) then return 'lost' end
  call('ZADD', P .. 'leases', now + seconds, piece)
  return field((split(piece)), 'cancelling') and 'cancelling' or 'held'
end

function steps.reap(seconds, most, failure)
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
  enqueue(id .. '|' .. unit, -1)
  changed(id)
end

function held.crash(id, unit, most, failure) crashed(id .. '|' .. unit, most, failure) end
function held.fail(id, _, failure) close(id, 'failed', failure) end
function held.withdraw(id) withdraw(id) end
function held.nudge(id) if call('EXISTS', key(id, 'waiting')) == 1 then call('PUBLISH', key(id), '') end end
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

function held.offer(id, _, place, unit, content)
  if call('HEXISTS', key(id, 'answers'), unit) == 1 then return end
  call('HSET', key(id, 'units'), unit, content)
  if not call('ZSCORE', P .. 'leases', id .. '|' .. unit) then enqueue(id .. '|' .. unit, place) end
end

function held.answer(id, unit, answer)
  unlease(id .. '|' .. unit)
  call('HSET', key(id, 'answers'), unit, answer)
  call('HDEL', key(id, 'units'), unit)
  call('HDEL', key(id, 'drafts'), unit)
  call('HINCRBY', key(id), 'units_done', 1)
  changed(id)
end

function held.drop(id, unit)
  unlease(id .. '|' .. unit)
  call('HDEL', key(id, 'units'), unit)
  changed(id)
end

function held.finish(id, _, state, status, result)
  call('HSET', key(id), 'status', status)
  call('SET', key(id, 'result'), result)
  close(id, state, '')
end

if steps[ARGV[1]] then return steps[ARGV[1]](unpack(ARGV, 2)) end
if not holds(ARGV[2], ARGV[3]) then return 0 end
local id, unit = split(ARGV[2])
held[ARGV[1]](id, unit, unpack(ARGV, 4))
return 1
