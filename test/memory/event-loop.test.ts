import { describe, expect, test } from 'vitest'
import { openOn } from '../../src/client/open.ts'
import { createMemoryHost } from '../../src/host/node-host.ts'
import { cutLongValues } from '../../src/sql/parse/long-values.ts'
import { parseInSteps } from '../../src/sql/types/json/parse-in-steps.ts'
import { checked, openTestDatabase } from '../support/database.ts'
import { seededRandom, testSeed } from '../support/seed.ts'

const random = seededRandom(testSeed('event loop'))
const list = (count, item) => Array.from({ length: count }, (_, index) => item(index)).join(', ')
const firstRow = async (db, text, parameters) => (await db.query(text, parameters, { rowMode: 'array' })).rows[0]

/** Its slice is always used up, so `turns` counts the places at which a statement offers to pause. */
async function openImpatient() {
  const host = createMemoryHost()
  const counter = { turns: 0 }
  const defer = (callback, isUrgent) => {
    counter.turns++
    host.scheduler.defer(callback, isUrgent)
  }
  const db = checked(await openOn({ ...host, scheduler: { sliceExpired: () => true, defer } }, '/memory', {}))
  const turnsOf = async (text) => {
    counter.turns = 0
    await db.query(text)
    return counter.turns
  }
  return { db, turnsOf }
}

describe('a long VALUES list', () => {
  test('is parsed and bound with pauses', async () => {
    const { turnsOf } = await openImpatient()
    const text = `select from (values ${list(10_000, (n) => `(${n}, 'a name')`)}) v limit 0`
    expect(await turnsOf(text)).toBeGreaterThan(10)
  })

  test('is cut only between rows, whatever its strings and comments hold', async () => {
    const db = await openTestDatabase()
    const awkward = [
      `'), ('`,
      `'it''s ('`,
      String.raw`e'\'), ('`,
      '$$), ($$',
      "$a$ $$ ) ' $a$",
      `/* ) ' /* ( */ */ ')'`,
      `-- ) '\n ')'`,
    ]
    const expected = await firstRow(db, `select ${awkward.join(', ')}`)
    const text = `values ${list(5000, (n) => `(${n}, (${awkward[n % awkward.length]}))`)}`
    expect(cutLongValues(text).reduce((rows, { rowCount }) => rows + rowCount - 1, 1)).toBe(5000)
    const { rows } = await db.query(text, [], { rowMode: 'array' })
    expect(rows).toEqual(Array.from({ length: 5000 }, (_, n) => [n, expected[n % awkward.length]]))
  })

  test('keeps its parameters, defaults and other clauses', async () => {
    const db = await openTestDatabase()
    await db.exec('create table t (id int primary key, serial serial, at date)')
    const text = `insert into t values ${list(4000, (n) => `($${2 * n + 2}, default, $${2 * n + 3})`)}
      on conflict (id) do nothing returning id + $1 as id, serial, at::text`
    const parameters = [1, ...Array.from({ length: 4000 }, (_, n) => [n, '2026-01-02']).flat()]
    const { rows } = await db.query(text, parameters)
    expect(rows).toEqual(Array.from({ length: 4000 }, (_, n) => ({ id: n + 1, serial: n + 1, at: '2026-01-02' })))
    await db.exec('alter table t add column extra int')
    expect((await db.query(text, parameters)).rowCount).toBe(0)
  })

  test.each([
    ['a wider type', '(0.5)', '0.5'],
    ['a subquery', '((select min(n) - 1 from generate_series(0, 3) n))', '-1'],
    ['a call', '(nullif(-3, 4))', '-3'],
  ])('may end with %s', async (_, last, least) => {
    const db = await openTestDatabase()
    const text = `select min(column1)::text, count(*) from (values ${list(9000, (n) => `(${n + 1})`)}, ${last}) v`
    expect(await firstRow(db, text)).toEqual([least, 9001])
  })

  test.each([
    ['(1 2)', '2)', '42601'],
    ["('x')", "'x'", '22P02'],
    ['(nothing)', 'nothing', '42703'],
  ])('places the error in %s', async (last, culprit, code) => {
    const db = await openTestDatabase()
    const text = `values ${list(9000, (n) => `(${n})`)}, ${last}`
    await expect(db.query(text)).rejects.toMatchObject({ code, position: text.lastIndexOf(culprit) + 1 })
  })
})

test('jsonb_object_agg puts its keys in order with pauses, and the last of each wins', async () => {
  const { db, turnsOf } = await openImpatient()
  const over = (aggregate) => `select ${aggregate} is null from generate_series(1, 20000) n`
  expect(await turnsOf(over('jsonb_object_agg(n, n)'))).toBeGreaterThan(10 + (await turnsOf(over('jsonb_agg(n)'))))
  const same = 'jsonb_object_agg(n * 7 % 3001, n)::text = json_object_agg(n * 7 % 3001, n)::jsonb::text'
  expect(await firstRow(db, `select ${same} from generate_series(1, 5000) n`)).toEqual([true])
})

test('a large document becomes objects with pauses, as JSON.parse would make it', () => {
  const pick = (items) => items[Math.floor(random() * items.length)]
  const key = (n) => JSON.stringify(pick([`k${n}`, `${n}`, '__proto__', 'toString', 'a"]', 'same']))
  const small = () => pick(['1.5', 'null', '"]\\\\"', '[]', '{ }', '{"a": [true]}'])
  const large = (depth) => {
    const value = () => (depth > 0 && random() < 1e-4 ? large(depth - 1) : small())
    return random() < 0.5 ? `[ ${list(25_000, value)}\n]` : `{${list(15_000, (n) => `${key(n)} : ${value()}`)} }`
  }
  const text = ` [${large(2)},{"__proto__":${large(1)}} , "${'x'.repeat(200_000)}"]`
  const steps = parseInSteps(text, JSON.parse, { shouldPause: () => true })
  let step = steps.next()
  let pauses = 0
  for (; !step.done; step = steps.next()) pauses++
  expect(pauses).toBeGreaterThan(3)
  expect(JSON.stringify(step.value) === JSON.stringify(JSON.parse(text))).toBe(true)
})
