import { randomBytes } from 'node:crypto'
import { readFileSync } from 'node:fs'
import pg from 'pg'
import { describe, expect, test } from 'vitest'
import { open, type SqlBlob } from '../../src/index.ts'
import { workspace } from '../cli/run.ts'
import { startProxy } from './support/proxy.ts'
import { furlongUrl, hasPostgres, openRemote, usePostgres, valuesOf } from './support/targets.ts'

const SHOP = readFileSync(new URL('../cli/shop.sql', import.meta.url), 'utf8')
const postgresUrl = usePostgres()

for (const [name, newUrl] of Object.entries({ 'a Furlong server': furlongUrl, PostgreSQL: postgresUrl })) {
  test.skipIf(name === 'PostgreSQL' && !hasPostgres)(`migrate moves everything to ${name}, once`, async () => {
    const { directory, start } = workspace()
    const bytes = randomBytes(700_000)
    {
      await using db = await open(directory)
      await db.exec(
        `${SHOP}; create table file (id int generated always as identity, code char(3), body blob, note clob)`,
      )
      await db.query("insert into file (code, body, note) values ('ab', $1, 'é😀'), (null, null, '')", [bytes])
    }
    const url = await newUrl()
    expect(await start(['migrate', directory, url, '--check']).done).toMatchObject({ code: 0, stderr: '' })
    const moved = await start(['migrate', directory, url]).done
    expect(moved).toMatchObject({
      code: 0,
      stderr: '',
      stdout: expect.stringMatching(/public\.file: 2 rows, checksum \w{16}\n/),
    })
    const target = await openRemote(url)
    expect(await valuesOf(target, 'insert into file default values returning id')).toEqual([3])
    expect(await valuesOf(target, 'select who from paid')).toEqual(['zoë@example.com'])
    const { rows } = await target.query<{ body: SqlBlob }>('select body from file where id = 1')
    expect(bytes.equals((await rows[0]?.body.bytes()) ?? new Uint8Array())).toBe(true)
    expect(await start(['migrate', directory, url]).done).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('not empty'),
    })
  })
}

test('migrate names all that it cannot move, and moves nothing', async () => {
  const { directory, start } = workspace()
  {
    await using db = await open(directory)
    db.function('audit', { returns: 'trigger' }, () => {})
    await db.exec('create table t (id int); create trigger a after insert on t for each row execute function audit()')
  }
  const url = await furlongUrl()
  expect(await start(['migrate', directory, url]).done).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('trigger a on public.t'),
  })
  expect(await start(['migrate', directory, url, '--without-triggers']).done).toMatchObject({ code: 0 })
})

describe.skipIf(!hasPostgres)('on PostgreSQL', () => {
  test('migrate asks the server what it cannot take', async () => {
    const { directory, start, furlong } = workspace()
    await furlong('-c', 'create table fine (id int); create table small (body blob(10))')
    const url = await postgresUrl()
    expect(await start(['migrate', directory, url]).done).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('CREATE TABLE public.small: type modifier'),
    })
    expect(await valuesOf(await openRemote(url), "select to_regclass('fine'), to_regtype('blob')")).toEqual([
      null,
      null,
    ])
  })

  test('migrate moves nothing if a value arrives changed', async () => {
    const { directory, start, furlong } = workspace()
    await furlong('-c', 'create table t (x float8); insert into t values (0.1::float8 + 0.2::float8)')
    const url = await postgresUrl()
    const proxy = await startProxy(url)
    proxy.garble('0.30000000000000004', '0.30000000000000000')
    const result = await start(['migrate', directory, proxy.url]).done
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('public.t differs') })
    expect(await valuesOf(await openRemote(url), "select to_regclass('t')")).toEqual([null])
  })

  test('no value is stored where its chunks would not be kept', async () => {
    const url = await postgresUrl()
    const db = await openRemote(url)
    await db.exec('create table file (body clob)')
    for (const text of [
      'create table a (x clob[])',
      'create domain d as clob',
      'create materialized view m as table file',
    ]) {
      await expect(db.query(text)).rejects.toMatchObject({ code: '0A000' })
    }
    const other = new pg.Client(url)
    await other.connect()
    await other.query('create table foreign_made (body clob)').finally(() => other.end())
    await db.query('insert into foreign_made values ($1)', ['kept'])
    expect((await db.query('table foreign_made', [], { raw: true })).rows).toEqual([{ body: 'kept' }])
  })

  test('where the server has no constraint triggers, chunks go with the next change', async () => {
    const db = await openRemote(await postgresUrl())
    const left = () => valuesOf(db, "select encode(data, 'escape') from furlong.chunk order by 1")
    await db.exec(`
      create function refuse() returns event_trigger language plpgsql as $$ begin
        if exists (select from pg_trigger where tgconstraint <> 0 and not tgisinternal) then
          raise feature_not_supported;
        end if;
      end $$;
      create event trigger refuse on ddl_command_end execute function refuse();
      create table file (id int primary key, body clob)`)
    await db.query('insert into file values (0, $1), (1, $2), (2, $3)', ['a', 'b', 'c'])
    await db.exec('update file set body = (select body from file f where f.id = 1 - file.id) where id < 2')
    await db.transaction(async (tx) => {
      const { rows } = await tx.query('delete from file where id = 0 returning body', [], { raw: true })
      expect(rows).toEqual([{ body: 'b' }])
      await tx.query('delete from file where id = 2')
    })
    expect(await left()).toEqual(['a', 'b', 'c'])
    await db.query('insert into file values (3, $1)', ['d'])
    expect(await left()).toEqual(['a', 'd'])
    await db.exec('drop table file')
    expect(await left()).toEqual([])
  })

  test('chunks go when their rows do', async () => {
    const db = await openRemote(await postgresUrl())
    const left = () => valuesOf(db, "select encode(data, 'escape') from furlong.chunk order by 1")
    const put = (id: number, text: string) =>
      db.query('insert into file values ($1, $2) on conflict do nothing', [id, text])
    await db.exec('create table file (id int primary key, body clob)')
    for (const [id, text] of ['a', 'b', 'c', 'd'].entries()) await put(id, text)
    await put(0, 'unused')
    await db.exec('update file set body = (select body from file f where f.id = 1 - file.id) where id < 2')
    expect(await left()).toEqual(['a', 'b', 'c', 'd'])
    await db.query('update file set body = $1 where id = 0', ['e'])
    await db.exec('create table kept as select * from file where id = 2; delete from file where id >= 2')
    expect(await left()).toEqual(['a', 'c', 'e'])
    await db.exec('truncate file')
    expect(await left()).toEqual(['c'])
    await db.exec('drop table kept')
    expect(await left()).toEqual([])
  })
})
