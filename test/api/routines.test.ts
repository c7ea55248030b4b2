import { AsyncLocalStorage, createHook } from 'node:async_hooks'
import { setImmediate } from 'node:timers/promises'
import { expect, test } from 'vitest'
import type { RoutineContext } from '../../src/index.ts'
import { column, failureOf, gate } from '../support/concurrency.ts'
import { openTestDatabase } from '../support/database.ts'

const WRITES = { sqlAllowed: 'modifies sql data' }

async function setUp() {
  const db = await openTestDatabase()
  await db.exec('create table t (id int primary key)')
  return { db, ids: () => column(db, 'select id from t order by id') }
}

test('functions take and give SQL values, at once or by promise', async () => {
  const { db } = await setUp()
  db.function('twice', { args: ['integer'], returns: 'integer', strict: true }, (_ctx, n) => n * 2)
  db.function('twice', { args: ['text'], returns: 'text[]' }, async (_ctx, text) => [text, text])
  const { rows } = await db.query("select twice(21) a, twice(null::int) b, twice('x'::text) c, twice(null::text) d")
  expect(rows).toEqual([{ a: 42, b: null, c: ['x', 'x'], d: [null, null] }])
  db.function('twice', { args: ['integer'], returns: 'integer' }, () => 'many')
  expect(await failureOf(db.query('select twice(21)'))).toMatchObject({
    code: '22P02',
    detail: expect.stringContaining('twice'),
  })
})

test('a function can serve in an index, a check, a default, a generated column and a view', async () => {
  const db = await openTestDatabase()
  db.function('slug', { args: ['text'], returns: 'text', volatility: 'immutable' }, (_ctx, text) => text.toLowerCase())
  await db.exec(`create table page (title text default slug('HOME') check (slug(title) <> 'bad'),
      path text generated always as (slug(title)) stored);
    create unique index on page (slug(title));
    create view paths as select slug(title) || path from page;
    insert into page values (default), ('About')`)
  expect(await column(db, 'table paths order by 1')).toEqual(['aboutabout', 'homehome'])
  expect(await failureOf(db.query("insert into page values ('ABOUT')"))).toMatchObject({ code: '23505' })
  expect(await failureOf(db.query("insert into page values ('BAD')"))).toMatchObject({ code: '23514' })
})

test('a synchronous function costs no promise per row', async () => {
  const { db } = await setUp()
  db.function('same', { args: ['integer'], returns: 'integer' }, (_ctx, n) => n)
  let promises = 0
  const hook = createHook({ init: (_id, type) => type === 'PROMISE' && promises++ }).enable()
  const sums = await column(db, 'select sum(same(n)) from generate_series(1, 20000) n').finally(() => hook.disable())
  expect(sums).toEqual([200_010_000])
  expect(promises).toBeLessThan(10_000)
})

test("a routine's own exception is 38000, and undoes its nested statements", async () => {
  const { db, ids } = await setUp()
  const cause = new Error('no')
  db.function('f', WRITES, async (ctx) => {
    await ctx.query('insert into t values (2)')
    throw cause
  })
  await db.transaction(async (tx) => {
    await tx.query('insert into t values (1)')
    expect(await failureOf(tx.query('select f()'))).toMatchObject({ code: '38000', severity: 'statement', cause })
  })
  expect(await ids()).toEqual([1])
})

test('a routine may catch a nested error and go on; one that it lets through keeps its code', async () => {
  const { db, ids } = await setUp()
  db.function('careful', WRITES, async (ctx) => {
    await ctx.query('insert into t values (1)')
    await ctx.query('insert into t values (2), (1)').catch((error) => ctx.warn(`skipped: ${error.code}`))
    await ctx.query('select pg_sleep(1000)', [], { timeout: 1 }).catch((error) => ctx.warn(`skipped: ${error.code}`))
    await ctx.query('insert into t values (3)')
  })
  db.function('careless', WRITES, (ctx) => ctx.exec('insert into t values (4); insert into t values (1)'))
  const { warnings } = await db.query('select careful()')
  expect(warnings.map(({ message }) => message)).toEqual(['skipped: 23505', 'skipped: 57014'])
  const error = await failureOf(db.query('select careless()'))
  expect(error.code).toBe('23505')
  expect(error.contexts.map(({ description }) => description)).toEqual([
    'insert into t values (1)',
    'select careless()',
    'read committed transaction',
  ])
  expect(await ids()).toEqual([1, 3])
})

test('a routine cannot swallow a transaction error, nor a cancellation', async () => {
  const { db, ids } = await setUp()
  await db.query('insert into t values (1)')
  db.function('swallow', { args: ['text'], ...WRITES }, (ctx, text) => ctx.query(text).catch(() => {}))
  const stale = db.transaction(
    async (tx) => {
      await tx.query('insert into t values (2)')
      await db.query('delete from t')
      await tx.query("select swallow('delete from t')")
    },
    { isolation: 'repeatable read' },
  )
  expect((await failureOf(stale)).code).toBe('40001')
  expect((await failureOf(db.query("select swallow('select pg_sleep(1000)')", [], { timeout: 20 }))).code).toBe('57014')
  expect(await ids()).toEqual([])
})

test('a routine that never settles is cancelled, and its ctx is dead afterwards', async () => {
  const { db } = await setUp()
  const started = gate()
  let context: RoutineContext
  db.function('stuck', WRITES, (ctx) => {
    context = ctx
    ctx.signal.addEventListener('abort', () => expect(ctx.signal.reason.code).toBe('57014'))
    started.open()
    return new Promise(() => {})
  })
  await using session = await db.session()
  const call = failureOf(session.query('select stuck()'))
  await started.opened
  session.cancel()
  expect((await call).code).toBe('57014')
  expect(context.signal.aborted).toBe(true)
  expect((await failureOf(context.query('insert into t values (1)'))).code).toBe('55000')
})

test.each([
  ['no sql', 'select 1', '38001'],
  ['contains sql', 'select 1', undefined],
  ['contains sql', 'select * from t', '38004'],
  ['reads sql data', 'select * from t', undefined],
  ['reads sql data', 'delete from t', '38002'],
  ['reads sql data', 'create table u ()', '38002'],
  ['reads sql data', "select unrestricted('delete from t')", '38002'],
  ['modifies sql data', 'commit', '2D000'],
  ['modifies sql data', 'call settle()', '2D000'],
])("under '%s', %s gives %s", async (sqlAllowed, text, code) => {
  const { db } = await setUp()
  db.function('restricted', { sqlAllowed }, (ctx) => ctx.query(text))
  db.function('unrestricted', { args: ['text'], ...WRITES }, (ctx, inner) => ctx.query(inner))
  db.procedure('settle', WRITES, (ctx) => ctx.query('commit'))
  expect((await db.query('select restricted()').catch((error) => error)).code).toBe(code)
})

test("a routine's settings are its own", async () => {
  const { db } = await setUp()
  db.function('abroad', { returns: 'text', sqlAllowed: 'contains sql' }, async (ctx) => {
    await ctx.query("set timezone = 'Asia/Tokyo'")
    return (await column(ctx, 'show timezone'))[0]
  })
  await using session = await db.session()
  expect(await column(session, "select abroad() || current_setting('timezone')")).toEqual(['Asia/TokyoUTC'])
  expect(await column(session, 'show timezone')).toEqual(['UTC'])
})

test('calling the busy outer session is an error, while calls from elsewhere wait their turn', async () => {
  const { db } = await setUp()
  await using session = await db.session()
  db.function('reenter', { returns: 'text' }, async () => {
    await setImmediate()
    return (await failureOf(session.query('select 1'))).code
  })
  expect(await Promise.all([column(session, 'select reenter()'), column(session, 'select 2')])).toEqual([
    ['55006'],
    [2],
  ])
})

test("a routine runs in its caller's AsyncLocalStorage context", async () => {
  const { db } = await setUp()
  const storage = new AsyncLocalStorage()
  db.function('request_id', { returns: 'text' }, () => storage.getStore())
  const ask = (id) => storage.run(id, () => column(db, 'select request_id() from pg_sleep(0.002)'))
  expect(await Promise.all([ask('a'), ask('b')])).toEqual([['a'], ['b']])
})

test('recursion stops at the stated depth, and unwinds cleanly', async () => {
  const { db, ids } = await setUp()
  db.function('down', { args: ['integer'], ...WRITES }, (ctx, n) =>
    ctx.query('insert into t select $1::int from down($1 + 1)', [n]),
  )
  const error = await failureOf(db.query('select down(1)'))
  expect(error.code).toBe('54001')
  expect(error.contexts.filter(({ kind }) => kind === 'statement')).toHaveLength(65)
  expect(await ids()).toEqual([])
})

test('a procedure has OUT parameters and results', async () => {
  const { db } = await setUp()
  db.procedure(
    'report',
    { args: ['integer'], out: { total: 'numeric' }, sqlAllowed: 'contains sql' },
    async (ctx, n) => {
      ctx.emit(await ctx.query('select generate_series(1, $1::int) n', [n]))
      return { total: '12.50' }
    },
  )
  const expected = { command: 'CALL', rows: [{ total: '12.50' }], results: [{ rows: [{ n: 1 }, { n: 2 }] }] }
  expect(await db.query('call report($1, null)', [2])).toMatchObject(expected)
  expect(await db.query('call report(1 + 1)')).toMatchObject(expected)
  expect((await failureOf(db.query('call report()'))).code).toBe('42883')
  expect((await failureOf(db.query('call missing()'))).code).toBe('42883')
})

test('a procedure outside a transaction may commit, which resets the savepoints around it', async () => {
  const { db, ids } = await setUp()
  db.procedure('batch', WRITES, async (ctx) => {
    await ctx.exec('insert into t values (2); commit; insert into t values (3); rollback; insert into t values (4)')
    expect(await ids()).toEqual([1, 2])
    throw new Error('half way')
  })
  db.procedure('job', WRITES, async (ctx) => {
    await ctx.query('insert into t values (1)')
    expect((await failureOf(ctx.query('call batch()'))).message).toContain('half way')
    await ctx.query('insert into t values (5)')
  })
  await db.query('call job()')
  expect(await ids()).toEqual([1, 2, 5])
  db.procedure('settle', WRITES, (ctx) => ctx.query('commit'))
  expect((await failureOf(db.transaction((tx) => tx.query('call settle()')))).code).toBe('2D000')
})

test('a name with capitals is found with and without quotes, and an exact name comes first', async () => {
  const { db } = await setUp()
  db.function('toSlug', { returns: 'text' }, () => 'capitals')
  db.function('onInsert', { returns: 'trigger' }, () => null)
  db.procedure('doNothing', {}, () => {})
  await db.exec('create trigger skip before insert on t for each row execute function onInsert(); call doNothing()')
  expect((await db.query('insert into t values (1)')).rowCount).toBe(0)
  const both = 'select toSlug() union all select "toSlug"()'
  expect(await column(db, both)).toEqual(['capitals', 'capitals'])
  db.function('toslug', { returns: 'text' }, () => 'exact')
  expect(await column(db, both)).toEqual(['exact', 'capitals'])
})

test('the context of a routine that is waiting for this one is an error, not a hang', async () => {
  const { db } = await setUp()
  let outer: RoutineContext
  db.function('inside', { returns: 'text', ...WRITES }, async () => (await failureOf(outer.query('select 1'))).code)
  db.function('outside', { returns: 'text[]', ...WRITES }, async (ctx) => {
    outer = ctx
    const first = column(ctx, 'select inside()')
    await setImmediate()
    return [...(await column(ctx, 'select inside()')), ...(await first)]
  })
  expect(await column(db, 'select outside()')).toEqual([['55006', '55006']])
})

test('the error of one result of an operation keeps its code when the routine lets it through', async () => {
  const { db } = await setUp()
  db.function('both', WRITES, (ctx) => {
    const operation = ctx.multi('select 1 / 0; select 1')
    return Promise.all([operation.rows(), operation.submit()])
  })
  expect((await failureOf(db.query('select "both"()'))).code).toBe('22012')
})
