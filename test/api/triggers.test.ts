import { expect, test } from 'vitest'
import { column, failureOf } from '../support/concurrency.ts'
import { openTestDatabase, testDirectory } from '../support/database.ts'

const TRIGGER = { returns: 'trigger', sqlAllowed: 'modifies sql data' }

/** `note` writes a line for each firing, and `run(text)` gives the lines of one statement. */
async function setUp(directory) {
  const db = await openTestDatabase(directory)
  await db.exec('create table t (id int primary key, n int)')
  const lines = []
  db.function('note', TRIGGER, ({ trigger: { when, level, operation, old, new: row } }) => {
    lines.push([when, level, operation, old && Object.values(old), row && Object.values(row)].filter(Boolean).join(' '))
  })
  const run = (text) => db.exec(text).then(() => lines.splice(0))
  return { db, run }
}

const everyTrigger = (table) =>
  ['before', 'after']
    .flatMap((when) => [
      `create trigger ${when}_row ${when} insert or update or delete on ${table} for each row execute function note()`,
      `create trigger ${when}_all ${when} insert or update or delete or truncate on ${table} execute function note()`,
    ])
    .join(';')

test("triggers fire in PostgreSQL's order, and see the old and new rows", async () => {
  const { run } = await setUp()
  await run(everyTrigger('t'))
  expect(await run('insert into t values (1, 0), (2, 0)')).toEqual([
    'BEFORE STATEMENT INSERT',
    'BEFORE ROW INSERT 1,0',
    'BEFORE ROW INSERT 2,0',
    'AFTER ROW INSERT 1,0',
    'AFTER ROW INSERT 2,0',
    'AFTER STATEMENT INSERT',
  ])
  expect(await run('insert into t values (1, 5) on conflict (id) do update set n = excluded.n')).toEqual([
    'BEFORE STATEMENT INSERT',
    'BEFORE STATEMENT UPDATE',
    'BEFORE ROW INSERT 1,5',
    'BEFORE ROW UPDATE 1,0 1,5',
    'AFTER ROW UPDATE 1,0 1,5',
    'AFTER STATEMENT UPDATE',
    'AFTER STATEMENT INSERT',
  ])
  expect(await run('delete from t where false')).toEqual(['BEFORE STATEMENT DELETE', 'AFTER STATEMENT DELETE'])
  expect(await run('alter table t alter n type bigint; truncate t')).toEqual([
    'BEFORE STATEMENT TRUNCATE',
    'AFTER STATEMENT TRUNCATE',
  ])
})

test('a referential action fires them too, and none can make it leave an orphan', async () => {
  const { db, run } = await setUp()
  await run(
    `create table child (id int references t on delete cascade); insert into t values (1), (2); insert into child values (1), (2)`,
  )
  await run(everyTrigger('child'))
  expect(await run('delete from t where id = 1')).toEqual([
    'BEFORE STATEMENT DELETE',
    'BEFORE ROW DELETE 1',
    'AFTER ROW DELETE 1',
    'AFTER STATEMENT DELETE',
  ])
  db.function('note', TRIGGER, () => null)
  expect((await failureOf(db.query('delete from t'))).code).toBe('23503')
})

test('WHEN and UPDATE OF choose the rows, and follow their columns through the schema', async () => {
  const { db, run } = await setUp()
  await run(`
    alter table t add spare text, add m int;
    insert into t values (1, 0);
    create trigger a after update on t for each row when (old.* is distinct from new.* and new.n > old.n) execute function note();
    create trigger b before update of m on t execute function note();
    alter table t rename n to score;
    alter table t drop spare`)
  expect(await run('update t set score = 0')).toEqual([])
  expect(await run('update t set score = 1, m = 7')).toEqual(['BEFORE STATEMENT UPDATE', 'AFTER ROW UPDATE 1,0, 1,1,7'])
  expect(await failureOf(db.query('alter table t drop score'))).toMatchObject({
    code: '2BP01',
    detail: expect.stringContaining('trigger a'),
  })
  expect(await run('alter table t drop m cascade; drop trigger a on t; update t set score = 2')).toEqual([])
})

test('a BEFORE trigger changes the row by assigning or returning, and skips it with null', async () => {
  const db = await openTestDatabase()
  db.function('tidy', TRIGGER, ({ trigger }) => {
    if (trigger.new.id === 2) return null
    trigger.new.tags.push(...trigger.args)
    trigger.new.price = 1.005
    return trigger.new.id === 3 ? { id: 30 } : undefined
  })
  await db.exec(`
    create table t (id int primary key, price numeric(5, 2), doubled numeric generated always as (price * 2) stored,
                    tags text[] default '{}', at timestamptz default '2024-01-01 00:00:00.123456+00');
    create trigger tidy before insert on t for each row execute function tidy('seen')`)
  const { rows } = await db.query('insert into t (id) values (1), (2), (3) returning *', [], {
    raw: true,
    rowMode: 'array',
  })
  expect(rows).toEqual(['1', '30'].map((id) => [id, '1.01', '2.02', '{seen}', '2024-01-01 00:00:00.123456+00']))
  db.function('tidy', TRIGGER, () => ({ colour: 'red' }))
  expect((await failureOf(db.query('insert into t (id) values (4)'))).code).toBe('42703')
})

test('AFTER triggers see the whole statement, wait on disk, and fail with it', async () => {
  const { db } = await setUp()
  let tempBytes = 0
  db.function('audit', TRIGGER, async (ctx) => {
    const { id } = ctx.trigger.new
    if (id === 1) tempBytes = (await db.inspect()).tempBytes
    await ctx.query('insert into log values ($1, (select max(id) from t))', [id])
  })
  await db.exec(`
    create table log (id int check (id <= 600), highest int);
    create trigger audit after insert on t for each row execute function audit();
    set work_mem = 1;
    insert into t select generate_series(1, 600)`)
  expect(tempBytes).toBeGreaterThan(0)
  expect((await failureOf(db.query('insert into t values (0), (601)'))).code).toBe('23514')
  expect(await column(db, 'select count(*) from log where highest = 600 union all select count(*) from t')).toEqual([
    600, 600,
  ])
})

test.each([
  ['its own row', 'update t set n = 9 where id = 1'],
  ['a row that is still to come', 'update t set n = 9 where id = 2'],
])('a BEFORE trigger that changes %s is 27000, not a lost update', async (_what, text) => {
  const { db } = await setUp()
  db.function('meddle', TRIGGER, async (ctx) => void (await ctx.query(text)))
  await db.exec(
    `insert into t values (1, 0), (2, 0); create trigger m before delete on t for each row execute function meddle()`,
  )
  expect((await failureOf(db.query('delete from t'))).code).toBe('27000')
})

test('a trigger cannot commit, nor change a table under the statement that is writing', async () => {
  const { db } = await setUp()
  db.function('run', TRIGGER, async (ctx) => void (await ctx.exec(ctx.trigger.args[0])))
  const codeOf = async (text) => {
    await db.query(`create or replace trigger r before insert on t for each row execute function run('${text}')`)
    return (await db.query('insert into t values (1)').catch((error) => error)).code
  }
  expect(await codeOf('commit')).toBe('2D000')
  expect(await codeOf('truncate t')).toBe('55006')
  expect(await codeOf('create table fresh (id int primary key)')).toBeUndefined()
})

test('triggers that fire one another for ever stop with 54001', async () => {
  const { db } = await setUp()
  db.function('again', TRIGGER, (ctx) => ctx.query('insert into t values ($1)', [ctx.trigger.new.id + 1]))
  await db.query('create trigger again after insert on t for each row execute function again()')
  expect((await failureOf(db.query('insert into t values (1)'))).code).toBe('54001')
  expect(await column(db, 'table t')).toEqual([])
})

test('after a reopen, a write fails until its function is registered again', async () => {
  const directory = testDirectory()
  const first = await setUp(directory)
  await first.run('create trigger a after insert on t for each row execute function note()')
  await first.db.close()
  const db = await openTestDatabase(directory)
  expect(await failureOf(db.query('insert into t values (1)'))).toMatchObject({
    code: '42883',
    message: 'function note() does not exist',
  })
  db.function('note', TRIGGER, (ctx) => ctx.warn(`${ctx.trigger.name} on ${ctx.trigger.table}`))
  expect((await db.query('insert into t values (1)')).warnings).toMatchObject([{ message: 'a on t' }])
})

test.each([
  ['create trigger a after insert on t execute function missing()', '42883'],
  [
    'create trigger a after insert on t execute function note(); create trigger a after delete on t execute function note()',
    '42710',
  ],
  ['create trigger a after insert on t for each row when (old.n > 0) execute function note()', '42P17'],
  ['create trigger a after update on t when (new.n > 0) execute function note()', '42P17'],
  ['create trigger a after update on t for each row when (new.n) execute function note()', '42804'],
  ['create trigger a after update on t for each row when (exists (table t)) execute function note()', '0A000'],
  ['create trigger a after update of nothing_here on t execute function note()', '42703'],
  ['create constraint trigger a after insert on t from t for each row execute function note()', '0A000'],
  ['drop trigger a on t', '42704'],
])('%s gives %s', async (text, code) => {
  expect((await failureOf((await setUp()).run(text))).code).toBe(code)
})
