import { expect, test } from 'vitest'
import { openTestDatabase } from '../support/database.ts'

const UUID = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'

test.each([
  ['boolean', 'yes', true],
  ['boolean', 0, false],
  ['integer', '42', 42],
  ['integer', 42n, 42],
  ['integer', -0, 0],
  ['bigint', 5n, 5],
  ['bigint', '9007199254740992', 2n ** 53n],
  ['real', 0.1, 0.1],
  ['double precision', -0, -0],
  ['double precision', 'NaN', Number.NaN],
  ['numeric', 0.1, '0.1'],
  ['numeric', 1e21, '1000000000000000000000'],
  ['numeric', 10n ** 30n, `1${'0'.repeat(30)}`],
  ['text', 12.5, '12.5'],
  ['text', new Date(0), '1970-01-01T00:00:00.000Z'],
  ['uuid', UUID.toUpperCase(), UUID],
  ['bytea', Buffer.from('abc').subarray(1), new Uint8Array([98, 99])],
  ['bytea', '\\x00ff', new Uint8Array([0, 255])],
])('%s takes %s', async (type, given, expected) => {
  const db = await openTestDatabase()
  expect((await db.query(`select $1::${type} as value`, [given])).rows).toEqual([{ value: expected }])
})

test.each([
  ['integer', 1.5, '22P02'],
  ['integer', {}, '22P02'],
  ['integer', true, '22P02'],
  ['integer', 2 ** 31, '22003'],
  ['smallint', 40_000, '22003'],
  ['bigint', 2 ** 53, '22003'],
  ['bigint', 2n ** 63n, '22003'],
  ['real', 1e300, '22003'],
  ['boolean', 2, '22P02'],
  ['text', 'a\0b', '22021'],
  ['text', 'a\ud800', '22021'],
  ['text', new Date(Number.NaN), '22P02'],
  ['text', Object.create(null), '22P02'],
  ['uuid', 7, '22P02'],
  ['bytea', 7, '22P02'],
])('%s refuses %o', async (type, given, code) => {
  const db = await openTestDatabase()
  await expect(db.query(`select $1::${type}`, [given])).rejects.toMatchObject({ code })
})

test('bytes are copied on the way in and out', async () => {
  const db = await openTestDatabase()
  await db.exec('create table t (body bytea)')
  const given = new Uint8Array([1, 2])
  await db.query('insert into t values ($1)', [given])
  given.fill(9)
  const read = async () =>
    (await db.query<{ body: Uint8Array; fixed: Uint8Array }>("select body, '\\x03'::bytea as fixed from t")).rows
  for (const { body, fixed } of await read()) for (const bytes of [body, fixed]) bytes.fill(9)
  expect(await read()).toEqual([{ body: new Uint8Array([1, 2]), fixed: new Uint8Array([3]) }])
})
