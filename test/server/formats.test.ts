import { randomBytes } from 'node:crypto'
import { expect, test } from 'vitest'
import { BUILTIN_TYPES } from '../../src/sql/types/builtin.ts'
import { BINARY_SAMPLES } from './support/binary-samples.ts'
import { bind, execute, parse, query, run, sync } from './support/messages.ts'
import { fieldsOf, logIn } from './support/raw-client.ts'
import { connectPg, startServer } from './support/server.ts'

async function start() {
  const { db, address } = await startServer()
  const client = await logIn(address)
  /** The first row, with the columns in the formats asked for. */
  async function select(text: string, values: (string | Buffer)[], results: number[]) {
    const replies = await client.replies('Z', parse(text), bind(values, { results }), execute(), sync)
    expect(replies.filter(({ type }) => type === 'E').map(({ body }) => String(body))).toEqual([])
    return fieldsOf(replies.find(({ type }) => type === 'D')?.body ?? Buffer.alloc(2))
  }
  return { db, address, select, ...client }
}

test("every type is read and written in PostgreSQL's binary format", async () => {
  const { select } = await start()
  const covered = new Set<string>()
  for (const [type, text, hex] of BINARY_SAMPLES) {
    const both = `select $1::${type}, $2::${type}, pg_typeof($1::${type})`
    const [binary, parsed, name] = await select(both, [text, Buffer.from(hex, 'hex')], [1, 0, 0])
    expect([type, binary?.toString('hex'), String(parsed)]).toEqual([type, hex, text])
    covered.add(String(name))
  }
  const rest = BUILTIN_TYPES.filter(
    ({ name, element, category }) => !element && category !== 'pseudo' && !covered.has(name),
  ).map(({ name }) => name)
  expect(rest.sort()).toEqual(['blob', 'clob', 'refcursor', 'unknown'])
})

test('enums, records and void have binary forms too', async () => {
  const { select, send } = await start()
  await send(query("create type mood as enum ('ok')"))
  const row = await select('select $1::mood, row(1::int2, null::text), pg_sleep(0)', [Buffer.from('ok')], [1])
  expect(row.map((field) => field?.toString('hex'))).toEqual([
    '6f6b',
    '000000020000001500000002000100000019ffffffff',
    '',
  ])
})

test('a composite type is read and written in binary', async () => {
  const { select, send } = await start()
  await send(query('create type pair as (a int2, b text)'))
  const binary = '000000020000001500000002000100000019ffffffff'
  const row = await select('select $1::pair, $1::pair', [Buffer.from(binary, 'hex')], [1, 0])
  expect([row[0]?.toString('hex'), String(row[1])]).toEqual([binary, '(1,)'])
})

test.each([
  ['int4', '000001', '08P01'],
  ['int4', '0000000100', '22P03'],
  ['text', 'c328', '22021'],
  ['text', '6100', '22021'],
  ['date', '7ffffffe', '22008'],
  ['time', 'ffffffffffffffff', '22008'],
  ['timestamp', '7ffffffffffffffe', '22008'],
  ['numeric', '00010000000000002710', '22P03'],
  ['jsonb', '027b7d', '22P03'],
  ['int4[]', '000000000000000000000019', '42804'],
  ['int4[]', '0000000100000000000000177fffffff00000001', '54000'],
])('a bad %s, %s, is error %s', async (type, hex, code) => {
  const { send } = await start()
  expect(await send(run(`select $1::${type}`, Buffer.from(hex, 'hex')), sync)).toBe(`parsed, ERROR ${code}, ready I`)
})

test.each([10, 1_500_000])('large objects of %i bytes look like bytea and text', async (size) => {
  const { address, select } = await start()
  const client = await connectPg(address)
  const [data, note] = [randomBytes(size), 'é😀'.repeat(size / 5)]
  await client.query('create table t (id int, data blob, note clob(2000000))')
  await client.query('insert into t values (1, $1, $2), (2, $3, null)', [data, note, `\\x${data.toString('hex')}`])
  const { rows, fields } = await client.query('select data, id, note from t order by id')
  expect(fields.map(({ dataTypeID, dataTypeModifier }) => [dataTypeID, dataTypeModifier])).toEqual([
    [17, -1],
    [23, -1],
    [25, -1],
  ])
  expect(rows.map((row) => [data.equals(row.data), row.id, row.note && row.note === note])).toEqual([
    [true, 1, true],
    [true, 2, null],
  ])
  const [bytes, text] = await select('select data, note from t where id = 1', [], [1])
  expect([bytes?.equals(data), String(text) === note]).toEqual([true, true])
})

test('a suspended portal keeps its large objects', async () => {
  const { db, send } = await start()
  await db.query('create table t as select repeat(n::text, 5000)::clob as note from generate_series(1, 2) n')
  await send(run('begin'), parse('table t'), bind([], { portal: 'p' }), execute(1, 'p'), sync)
  await send(query('declare c scroll cursor for table t; move all c'))
  await send(parse('fetch backward all c'), bind([], { portal: 'back' }), execute(1, 'back'), run('close c'), sync)
  await db.query('delete from t')
  expect(await send(execute(0, 'p'), sync)).toBe(`(${'2'.repeat(5000)}), SELECT 1, ready T`)
  expect(await send(execute(0, 'back'), sync)).toBe(`(${'1'.repeat(5000)}), FETCH 1, ready T`)
})
