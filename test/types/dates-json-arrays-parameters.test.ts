import { expect, test } from 'vitest'
import { openTestDatabase } from '../support/database.ts'

async function echo(type, value) {
  const db = await openTestDatabase()
  const { rows } = await db.query(`select $1::${type} as value`, [value])
  return rows[0].value
}

const moment = new Date('1969-12-31T23:30:00.250Z')
const cyclic = {}
cyclic.self = cyclic

test.each([
  ['timestamptz', moment, moment],
  ['timestamptz', '1969-12-31 23:59:59.9999Z', new Date(-1)],
  ['timestamptz', -Infinity, -Infinity],
  ['timestamptz', '290000-01-01', '290000-01-01 00:00:00+00'],
  ['timestamp', moment, '1969-12-31 23:30:00.25'],
  ['date', moment, '1969-12-31'],
  ['time', '4:05 pm', '16:05:00'],
  ['interval', 'P1DT2H', '1 day 02:00:00'],
  ['jsonb', '{"a": [1]}', { a: [1] }],
  ['jsonb', [{ at: moment, count: 7n }], [{ at: moment.toISOString(), count: 7 }]],
  ['json', false, false],
  ['int[]', '{1,NULL}', [1, null]],
  ['text[]', [['a,b'], [null]], [['a,b'], [null]]],
  ['timestamptz[]', [moment], [moment]],
  ['jsonb[]', [{ a: 1 }], [{ a: 1 }]],
])('a %s parameter comes back in its JavaScript form (%#)', async (type, value, expected) => {
  expect(await echo(type, value)).toEqual(expected)
})

test.each([
  ['timestamptz', new Date(Number.NaN), '22007'],
  ['timestamptz', new Date(-8e15), '22008'],
  ['date', 1, '22P02'],
  ['interval', { days: 1 }, '22P02'],
  ['jsonb', 'not json', '22P02'],
  ['jsonb', cyclic, '22023'],
  ['jsonb', { text: '\0' }, '22P05'],
  ['json', Symbol('no'), '22023'],
  ['int[]', [[1], [2, 3]], '2202E'],
  ['int[]', [1, undefined], '22023'],
])('a bad %s parameter is refused (%#)', async (type, value, code) => {
  await expect(echo(type, value)).rejects.toMatchObject({ code })
})

test('__proto__ is just a key', async () => {
  const value = await echo('jsonb', JSON.parse('{"__proto__": {"admin": true}}'))
  expect(Object.entries(value)).toEqual([['__proto__', { admin: true }]])
  expect(value.admin).toBeUndefined()
})
