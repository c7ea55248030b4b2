/** The protocol, message by message. PostgreSQL 15 gives the same replies. */
import { describe, expect, test } from 'vitest'
import {
  bind,
  cancelRequest,
  closePortal,
  closeStatement,
  copyData,
  copyDone,
  describePortal,
  describeStatement,
  execute,
  flush,
  int32,
  message,
  parse,
  query,
  run,
  sync,
} from './support/messages.ts'
import { logIn, openSocket } from './support/raw-client.ts'
import { startServer } from './support/server.ts'

async function start(settings = {}) {
  const { address } = await startServer()
  const client = await logIn(address, settings)
  await client.send(query('create table t (id int primary key deferrable initially deferred)'))
  const ids = async () => (await client.send(query('select array(select id from t order by 1)'))).split(', ')[1]
  return { ...client, address, ids }
}

describe('simple queries', () => {
  test('give a result for each statement', async () => {
    const { send } = await start()
    expect(await send(query("insert into t values (1), (2) returning id; select null a, 'é' b; delete from t"))).toBe(
      '[id:23], (1), (2), INSERT 0 2, [a:25 b:25], (null|é), SELECT 1, DELETE 2, ready I',
    )
    expect(await send(query(' ; -- nothing'))).toBe('empty, ready I')
    expect(await send(query('select from t; show timezone'))).toBe('[], SELECT 0, [TimeZone:25], (UTC), SHOW, ready I')
    expect(await send(query('drop table if exists u'))).toBe('NOTICE 00000, DROP TABLE, ready I')
    expect(await send(query("select '😀'; select nothing"))).toContain('ERROR 42703 at 20')
  })

  test('are one transaction, unless they say otherwise', async () => {
    const { send, ids } = await start()
    expect(await send(query('insert into t values (1); insert into t values (1 / 0)'))).toBe(
      'INSERT 0 1, ERROR 22012, ready I',
    )
    expect(await send(query('insert into t values (1); insert into t values (1)'))).toBe(
      'INSERT 0 1, ERROR 23505, ready I',
    )
    expect(await send(query('insert into t values (2); commit; insert into t values (3); savepoint s'))).toBe(
      'INSERT 0 1, WARNING 25P01, COMMIT, INSERT 0 1, ERROR 25P01, ready I',
    )
    expect(await send(query('insert into t values (4); begin; insert into t values (5)'))).toBe(
      'INSERT 0 1, BEGIN, INSERT 0 1, ready T',
    )
    expect(await send(query('rollback; lock table t; insert into t values (6)'))).toBe(
      'ROLLBACK, LOCK TABLE, INSERT 0 1, ready I',
    )
    expect(await send(query('insert into t values (7); commit; selec'))).toBe('ERROR 42601 at 35, ready I')
    expect(await ids()).toBe('({2,6})')
  })

  test('fail their transaction with any error', async () => {
    const { send } = await start()
    expect(await send(query('begin; savepoint s'))).toBe('BEGIN, SAVEPOINT, ready T')
    for (const failing of [query('selec'), message('Q', Buffer.from([0xff, 0])), message('Q', Buffer.from('x'))]) {
      expect(await send(failing)).toMatch(/^ERROR (42601 at 1|22021|08P01), ready E$/)
      expect(await send(query('select 1'))).toBe('ERROR 25P02, ready E')
      expect(await send(query('rollback to s'))).toBe('ROLLBACK, ready T')
    }
    await send(query('selec'))
    expect(await send(query('commit'))).toBe('ROLLBACK, ready I')
  })

  test('fetch from cursors', async () => {
    const { send } = await start()
    await send(query('begin; declare c scroll cursor for select n from generate_series(1, 4) n'))
    expect(await send(query('fetch 2 c; fetch prior c; move c; fetch all c; commit'))).toBe(
      '[n:23], (1), (2), FETCH 2, [n:23], (1), FETCH 1, MOVE 1, [n:23], (3), (4), FETCH 2, COMMIT, ready I',
    )
  })
})

describe('extended queries', () => {
  test('describe parameters and rows', async () => {
    const { send } = await start()
    const described = (text: string, oids: number[] = []) => send(parse(text, '', oids), describeStatement(), sync)
    expect(await described('select id, $2 b from t where id = $1')).toBe('parsed, takes [23,25], [id:23 b:25], ready I')
    expect(await described('select $1 a, $2 + 1 b', [20, 0])).toBe('parsed, takes [20,23], [a:20 b:23], ready I')
    expect(await described('select $1 a, $2 + 1 b', [16, 701])).toBe('parsed, takes [16,701], [a:16 b:701], ready I')
    expect(await described('insert into t values ($1)')).toBe('parsed, takes [23], no data, ready I')
    expect(await described('explain select $1', [21])).toBe('parsed, takes [21], [QUERY PLAN:25], ready I')
    expect(await described('show datestyle')).toBe('parsed, takes [], [DateStyle:25], ready I')
    expect(await described('select $2')).toBe('ERROR 42P18, ready I')
    expect(await described('select 1; select 2')).toBe('ERROR 42601, ready I')
    expect(await send(parse(''), bind(), describePortal(), execute(), sync)).toBe(
      'parsed, bound, no data, empty, ready I',
    )
  })

  test('are one transaction up to Sync, and skip to it after an error', async () => {
    const { send, until, ids } = await start()
    const insert = (id: string) => run('insert into t values ($1)', id)
    expect(await send(insert('1'), run('select 1 / (id - 1) from t'), insert('2'), query('select 1'), sync)).toBe(
      'parsed, bound, INSERT 0 1, parsed, bound, ERROR 22012, ready I',
    )
    expect(await until('C', insert('3'), flush)).toBe('parsed, bound, INSERT 0 1')
    expect(await send(insert('3'), sync)).toBe('parsed, bound, INSERT 0 1, ERROR 23505, ready I')
    expect(await send(insert('4'), bind([], { statement: 'missing' }), sync)).toMatch(/ERROR 26000, ready I$/)
    expect(await send(insert('5'), run('begin'), insert('6'), sync)).toMatch(/ready T$/)
    expect(await send(run('commit'), insert('7'), insert('8'), sync)).toMatch(/ready I$/)
    expect(await send(run('discard all'), sync)).toBe('parsed, bound, DISCARD ALL, ready I')
    expect(await ids()).toBe('({5,6,7,8})')
  })

  test('mean the same however the bytes are cut', async () => {
    const { socket, send } = await start()
    for (const byte of Buffer.concat([run('discard all'), sync])) {
      await new Promise((resolve) => socket.write(Buffer.of(byte), () => setImmediate(resolve)))
    }
    expect(await send()).toBe('parsed, bound, DISCARD ALL, ready I')
  })

  test('suspend portals, which end with their transaction', async () => {
    const { send, until } = await start()
    const series = parse('select n from generate_series(1, $1::int) n', 's')
    const open = (portal: string) => bind(['3'], { statement: 's', portal })
    expect(await until('s', series, open('a'), open('b'), execute(2, 'a'), flush)).toBe(
      'parsed, bound, bound, (1), (2), suspended',
    )
    expect(await send(execute(1, 'b'), execute(2, 'a'), execute(2, 'a'), closePortal('a'), sync)).toBe(
      '(1), suspended, (3), SELECT 1, SELECT 0, closed, ready I',
    )
    expect(await send(execute(1, 'b'), sync)).toBe('ERROR 34000, ready I')
    expect(await send(open('a'), open('a'), sync)).toBe('bound, ERROR 42P03, ready I')
    expect(await send(run('begin'), open('a'), execute(1, 'a'), sync)).toMatch(/\(1\), suspended, ready T$/)
    expect(await send(execute(1, 'a'), run('commit'), execute(1, 'a'), sync)).toBe(
      '(2), suspended, parsed, bound, COMMIT, ERROR 34000, ready I',
    )
  })

  test('write every row, however few are fetched', async () => {
    const { send, ids } = await start()
    expect(await send(parse('insert into t values (1), (2) returning id'), bind(), execute(1), sync)).toBe(
      'parsed, bound, (1), suspended, ready I',
    )
    expect(await send(run('insert into t values (3)'), execute(), sync)).toMatch(/INSERT 0 1, ERROR 55000, ready I$/)
    expect(await ids()).toBe('({1,2})')
  })

  test('keep named statements until they are closed, and share them with SQL', async () => {
    const { send } = await start()
    const use = (...values: string[]) => send(bind(values, { statement: 's' }), execute(), sync)
    await send(query('insert into t values (1)'))
    expect(await send(parse('select * from t where id = $1', 's'), parse('select 1', 's'), sync)).toBe(
      'parsed, ERROR 42P05, ready I',
    )
    expect(await use()).toBe('ERROR 08P01, ready I')
    expect(await use('x')).toBe('ERROR 22P02, ready I')
    expect(await send(query('create table u (); execute s(1)'))).toBe('CREATE TABLE, [id:23], (1), SELECT 1, ready I')
    expect(await use('1')).toBe('bound, (1), SELECT 1, ready I')
    await send(query('alter table t add name text'))
    expect(await use('1')).toBe('ERROR 0A000, ready I')
    expect(await send(closeStatement('s'), closeStatement('s'), sync)).toBe('closed, closed, ready I')
    expect(await use('1')).toBe('ERROR 26000, ready I')
  })

  test("keep a parameter's type when its column's changes", async () => {
    const { send } = await start()
    await send(parse('insert into t values ($1)', 's'), sync)
    await send(query('alter table t alter id type bigint'))
    expect(await send(bind([int32(7)], { statement: 's' }), execute(), sync)).toBe('bound, INSERT 0 1, ready I')
  })

  test('allow only the end of a failed transaction', async () => {
    const { send } = await start()
    await send(parse('select 1', 's'), run('begin'), run('selec'), sync)
    expect(await send(parse('select 1'), sync)).toBe('ERROR 25P02, ready E')
    expect(await send(bind([], { statement: 's' }), sync)).toBe('ERROR 25P02, ready E')
    expect(await send(parse('rollback'), bind(), describePortal(), execute(), sync)).toBe(
      'parsed, bound, no data, ROLLBACK, ready I',
    )
  })
})

test('COPY goes both ways, and a failed one leaves nothing', async () => {
  const { send, until, ids } = await start()
  expect(await until('G', query('copy t from stdin'))).toBe('copy in')
  expect(await send(copyData('1\n2'), flush, copyData('0\n'), copyDone)).toBe('COPY 2, ready I')
  expect(await send(run('copy t from stdin'), sync, copyData('3\n'), copyDone, sync)).toBe(
    'parsed, bound, copy in, COPY 1, ready I',
  )
  expect(await send(query('copy t from stdin'), copyData('4\n'), message('f', 'no'))).toBe(
    'copy in, ERROR 57014, ready I',
  )
  expect(await send(query('copy t from stdin'), copyData('5\nx\n'), copyData('6\n'), copyDone)).toBe(
    'copy in, ERROR 22P02, ready I',
  )
  expect(await send(query('copy (select * from t order by 1 limit 2) to stdout'))).toBe(
    'copy out, "1\\n", "3\\n", copy done, COPY 2, ready I',
  )
  expect(await ids()).toBe('({1,3,20})')
})

test('settings come from the startup message, and changes are reported', async () => {
  const { send } = await start({ TimeZone: 'Asia/Tokyo', options: '-c search_path=public,\\ b --lock-timeout=5s' })
  expect(await send(query("select current_setting('search_path') a, current_setting('lock_timeout') b"))).toContain(
    '(public, b|5s)',
  )
  expect(await send(query("begin; set timezone = 'UTC'"))).toBe('BEGIN, SET, TimeZone=UTC, ready T')
  expect(await send(query('reset all; commit'))).toBe('RESET, COMMIT, TimeZone=Asia/Tokyo, ready I')
  expect(await send(query('begin; select nothing'))).toMatch(/ready E$/)
})

test('notifications arrive between transactions', async () => {
  const { send, until, address } = await start()
  const other = await logIn(address)
  expect(await send(query("notify a, 'own'; listen a; listen b"))).toBe('NOTIFY, LISTEN, LISTEN, heard a:own, ready I')
  await other.send(query("notify a, 'idle'"))
  expect(await until('A')).toBe('heard a:idle')
  await send(query('begin; unlisten a'))
  await other.send(query("notify a, 'busy'; notify c"))
  expect(await send(query('select * from pg_listening_channels() c order by 1'))).toBe(
    '[c:25], (a), (b), SELECT 2, ready T',
  )
  expect(await send(query('rollback'))).toBe('ROLLBACK, heard a:busy, ready I')
  await send(query('discard all'))
  expect(await send(query('notify a; notify b'))).toBe('NOTIFY, NOTIFY, ready I')
})

test('a cancel request needs the right key', async () => {
  const { send, until, address, key, socket } = await start()
  const other = await logIn(address)
  const cancel = async (sent: Buffer) => (await openSocket(address.port)).until('', cancelRequest(sent))
  const untilBlocked = () =>
    expect
      .poll(() => other.send(query('select count(*) from pg_locks where not granted')), { timeout: 60_000 })
      .toContain('(1)')
  await other.send(query('select pg_advisory_lock(1), pg_advisory_lock(2)'))
  socket.write(query('select pg_advisory_xact_lock(1)'))
  await untilBlocked()
  expect(await cancel(Buffer.concat([key.subarray(0, 4), int32(~key.readInt32BE(4))]))).toBe('')
  await other.send(query('select pg_advisory_unlock(1)'))
  expect(await send()).toMatch(/SELECT 1, ready I$/)
  socket.write(query('select pg_advisory_xact_lock(2)'))
  await untilBlocked()
  await cancel(key)
  expect(await send()).toMatch(/ERROR 57014, ready I$/)
  await cancel(key)
  expect(await until('Z', query('select 1 a'))).toBe('[a:23], (1), SELECT 1, ready I')
})
