import { execFileSync } from 'node:child_process'
import { createHash, randomBytes } from 'node:crypto'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { beforeAll, describe, expect, test } from 'vitest'
import type { SqlBlob, SqlClob } from '../../src/index.ts'
import { openTestDatabase, testDirectory } from '../support/database.ts'
import { type PostgresServer, postgresTool, startPostgres } from '../support/postgres-server.ts'
import { workspace } from './run.ts'

const SHOP = fileURLToPath(new URL('shop.sql', import.meta.url))
const ROUTINES = readFileSync(new URL('routines.sql', import.meta.url), 'utf8')
const SUCCESS = { code: 0, stderr: '' }

/** What both engines should print alike: every row, and what the definitions then do. */
const CONTENTS = [
  'table customer order by id',
  'table "Sales Dept"."Order" order by id',
  'table log order by n',
  'select count(*) from nothing',
  'select * from paid, summary, notes(2), bounds(), last_tally',
  'select home()',
  'table shipment',
  "insert into shipment (days) values ('[2024-02-01,)') returning *",
  'select enum_range(null::status)',
  "select nextval('ticket') a, nextval('unused') b, nextval(pg_get_serial_sequence('customer', 'id')) c",
  'insert into "Sales Dept"."Order" (customer_id, total) values (1, 2) returning *',
  "insert into log (note) values ('next') returning n",
  `select conname, contype, condeferred, convalidated from pg_constraint
   where conrelid in (select oid from pg_class where relname in ('customer', 'Order', 'log')) and contype <> 'n' order by 1`,
  "select indexname from pg_indexes where schemaname in ('public', 'Sales Dept') order by 1",
  "select description from pg_description where objoid >= 16384 and description !~ 'UUID' order by 1",
]
  .map((query) => `copy (${query}) to stdout;\n`)
  .join('')

async function dumpOf({ start, directory }: ReturnType<typeof workspace>, ...flags: string[]) {
  const result = await start(['dump', directory, ...flags]).done
  expect(result).toMatchObject(SUCCESS)
  return result.stdout
}

async function loaded(script: string) {
  const space = workspace()
  expect(await space.furlong('-q', '-f', space.file('dump.sql', script))).toMatchObject(SUCCESS)
  return space
}

const md5 = (content: string | Uint8Array) => createHash('md5').update(content).digest('hex')
const bodies = [randomBytes(4_300_000), randomBytes(10)]
const texts = ["é'\\\n", `${"𝒳'\\;\n".repeat(1000)}${'x'.repeat(4_200_000)}`]

async function withLobsAndTriggers() {
  const space = workspace()
  const db = await openTestDatabase(space.directory)
  db.function('audit', { returns: 'trigger' }, () => {})
  await db.exec(`create table file (id int generated always as identity primary key, tag char(3), body blob, notes clob(5000000));
    create trigger watch after insert or update of tag on file for each row when (new.id > 0) execute function audit('x')`)
  await db.query(
    "insert into file (tag, body, notes) values ('a', $1, $3), (null, $2, $4), ('c', null, ''), ('d', $2, $3)",
    [...bodies, ...texts],
  )
  await db.close()
  return space
}

test('a dump loads back, and is then dumped the same', async () => {
  const original = await loaded(readFileSync(SHOP, 'utf8'))
  const dump = await dumpOf(original)
  const copy = await loaded(dump)
  const paragraphs = (text: string) => text.split(/;\n+/).sort()
  expect(paragraphs(await dumpOf(copy))).toEqual(paragraphs(dump))
  expect(await copy.furlong('-c', CONTENTS)).toEqual({ ...(await original.furlong('-c', CONTENTS)), ...SUCCESS })
  expect(await dumpOf(original, '--schema-only')).not.toMatch(/COPY|setval/)

  const cut = workspace()
  const { code, stderr } = await cut.furlong('-q', '-f', cut.file('cut.sql', dump.slice(0, dump.indexOf('\n\\.\n'))))
  expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining('the script ends before the \\.') })
  expect(await dumpOf(cut)).not.toContain('CREATE')
})

test('a dump carries large objects and triggers', async () => {
  const dump = await dumpOf(await withLobsAndTriggers())
  expect(dump).toMatch(/PostgreSQL has no BLOB.*PostgreSQL cannot load the triggers/s)
  const db = await openTestDatabase((await loaded(dump)).directory)
  const { rows } = await db.query<{ tag: string; body: SqlBlob | null; notes: SqlClob }>('table file order by id')
  const sums = rows.map(async ({ tag, body, notes }) => [tag, body && md5(await body.bytes()), md5(await notes.text())])
  const [body, text] = [bodies.map(md5), texts.map(md5)]
  expect(await Promise.all(sums)).toEqual([
    ['a  ', body[0], text[0]],
    [null, body[1], text[1]],
    ['c  ', null, md5('')],
    ['d  ', body[1], text[0]],
  ])
  const fired: unknown[] = []
  db.function('audit', { returns: 'trigger' }, ({ trigger }) => void fired.push([trigger.new?.id, ...trigger.args]))
  await db.exec("update file set notes = null; insert into file (tag) values ('e')")
  expect(fired).toEqual([[5, 'x']])
})

test("a table that needs the application's function is dumped, and loads where that is registered", async () => {
  const space = workspace()
  const db = await openTestDatabase(space.directory)
  db.function('slug', { args: ['text'], returns: 'text', volatility: 'immutable' }, (_ctx, text) => text)
  await db.exec("create table t (a text); create index on t (slug(a)); insert into t values ('x')")
  await db.close()
  const restored = await openTestDatabase()
  restored.function('slug', { args: ['text'], returns: 'text', volatility: 'immutable' }, (_ctx, text) => text)
  await restored.exec(await dumpOf(space))
  expect((await restored.query('select a, indexname from t, pg_indexes')).rows).toEqual([
    { a: 'x', indexname: 't_slug_idx' },
  ])
  expect((await space.start(['check', space.directory]).done).stderr).toContain('The pages are sound')
})

test('backup makes a database, and check finds damage in it', async () => {
  const { start, directory } = await loaded('create table t as select generate_series(1, 5000) n')
  const target = testDirectory()
  expect(await start(['backup', directory, target]).done).toMatchObject(SUCCESS)
  expect(await start(['backup', directory, target]).done).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('not empty'),
  })
  expect(await start(['check', target]).done).toEqual({ ...SUCCESS, stdout: `${target}: ok\n` })
  const data = readFileSync(join(target, 'furlong.data'))
  const middle = Math.floor(data.length / 2)
  writeFileSync(join(target, 'furlong.data'), data.fill(0xff, middle, middle + 8))
  expect(await start(['check', target]).done).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('fails its checksum'),
  })
  expect((await start(['check', join(target, 'missing')]).done).stderr).toContain('there is no database')
})

describe.skipIf(!['initdb', 'psql', 'pg_dump'].every(postgresTool))('with PostgreSQL', () => {
  let server: PostgresServer
  beforeAll(async () => {
    server = await startPostgres()
    return () => server.stop()
  }, 120_000)

  const run = (tool: string, database: string, args: string[], input?: string) =>
    execFileSync(
      postgresTool(tool) ?? tool,
      ['-h', '127.0.0.1', '-p', `${server.port}`, '-U', 'postgres', '-d', database, ...args],
      {
        input,
        encoding: 'utf8',
        env: { PGCLIENTENCODING: 'UTF8' },
      },
    )
  const psql = (database: string, script: string) => run('psql', database, ['-XqAt', '-v', 'ON_ERROR_STOP=1'], script)

  test("pg_dump's file loads, with its owners and grants", async () => {
    psql('postgres', 'create database source; create role clerk')
    psql(
      'source',
      `${readFileSync(SHOP, 'utf8')}; grant select on customer to clerk; grant usage on schema "Sales Dept" to clerk`,
    )
    const { furlong, file } = workspace()
    const { code, stderr } = await furlong('-f', file('pg.sql', run('pg_dump', 'source', [])))
    expect(stderr.split('\n').filter((line) => !line.includes(': NOTICE: '))).toEqual([''])
    expect({ code, stderr }).toEqual({ code: 0, stderr: expect.stringContaining('owners and grants have no effect') })
    expect(await furlong('-c', CONTENTS)).toEqual({ ...SUCCESS, stdout: psql('source', CONTENTS) })
  })

  test('casts to large objects load there as casts to their stand-ins', async () => {
    const original = await loaded(`
      create table t (c clob default 'a::clob', b blob default cast('ab'::bytea as blob(9)));
      create view v as select (select c::clob(20) as clob) as c, length(b) from t`)
    psql('postgres', 'create database casts')
    psql('casts', `${await dumpOf(original, '--postgres')}insert into t default values;`)
    expect(psql('casts', 'table v')).toBe('a::clob|2\n')
  })

  test('stored SQL of every form is dumped so that both engines read it back as it was', async () => {
    const script = readFileSync(new URL('../sql/schema/printed-definitions.sql', import.meta.url), 'utf8')
    const original = workspace()
    const created = await original.furlong(
      '-q',
      '-f',
      original.file(
        'all.sql',
        script.replace(/^(>|select|\[).*;?$/gm, (line) => (line.startsWith('select distinct') ? line : '')),
      ),
    )
    expect(created.code, created.stderr).toBe(0)
    const dump = await dumpOf(original, '--schema-only')
    const restored = workspace()
    await restored.furlong('-q', '-f', restored.file('dump.sql', dump))
    expect(await dumpOf(restored, '--schema-only')).toBe(dump)
    psql('postgres', 'create database printed')
    psql('printed', dump)
    const definitions = `copy (select indexdef from pg_indexes where tablename = 't'
      union all select pg_get_constraintdef(oid) from pg_constraint where conrelid = 't'::regclass and conname <> 't_v_check'
      union all select definition from pg_views where viewname in ('calls', 'aggregates', 'queries', 'sets') order by 1) to stdout`
    expect(psql('printed', definitions)).toBe((await original.furlong('-c', definitions)).stdout)
  })

  test('routines and triggers are dumped so that both engines then do the same', async () => {
    const dump = await dumpOf(await loaded(ROUTINES))
    const uses = [
      "call rename_all(null, 'new', 'name')",
      "insert into shown values (2, 'ignored')",
      'insert into part values (9)',
    ]
    const queries = [
      'select * from item, first_item',
      "select pg_get_functiondef(oid), obj_description(oid, 'pg_proc') from pg_proc where oid >= 16384 and prokind <> 'a' order by proname",
      "select pg_get_triggerdef(oid), tgenabled, obj_description(oid, 'pg_trigger') from pg_trigger where not tgisinternal order by tgname",
    ]
    const contents = queries.map((query) => `copy (${query}) to stdout;\n`).join('')
    psql('postgres', 'create database routines')
    psql('routines', `${dump}\n${uses.join(';')}`)
    const copy = await loaded(`${dump}\n${uses.join(';')}`)
    expect((await copy.furlong('-c', contents)).stdout).toBe(psql('routines', contents))
  })

  test('a dump loads there, with the same contents', async () => {
    const original = await loaded(readFileSync(SHOP, 'utf8'))
    psql('postgres', 'create database target')
    psql('target', await dumpOf(original))
    expect(psql('target', CONTENTS)).toBe((await original.furlong('-c', CONTENTS)).stdout)
    psql('target', await dumpOf(await withLobsAndTriggers(), '--postgres'))
    expect(psql('target', 'select md5(body), md5(notes) from file where id <= 2 order by id')).toBe(
      bodies.map((body, index) => `${md5(body)}|${md5(texts[index] ?? '')}\n`).join(''),
    )
  })
})

test('a dump names an extension once', async () => {
  const { furlong, start, directory } = workspace()
  await furlong('-c', 'create extension pgcrypto')
  expect((await start(['dump', directory]).done).stdout.match(/CREATE EXTENSION.*/g)).toEqual([
    'CREATE EXTENSION IF NOT EXISTS pgcrypto WITH SCHEMA public;',
  ])
})
