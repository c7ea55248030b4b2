import { expect, test, vi } from 'vitest'
import { jsonbType } from '../../src/sql/types/json.ts'
import { PageCache } from '../../src/store/pages/page-cache.ts'
import { openTestDatabase } from '../support/database.ts'

const firstRow = async (db, text) => (await db.query(text, [], { rowMode: 'array' })).rows[0]

/** As format 1 stored them: the input, its normal form, and its index key. */
const STORED = [
  ['[]', '[]', '00'],
  ['{}', '{}', '0708'],
  ['null', 'null', '01'],
  ['-0.0', '0.0', '0302'],
  ['1e3', '1000', '03030c0b00'],
  ['"é\\u0041\\n"', '"éA\\n"', '02c3a9410a00'],
  ['[[],{},true,false,-1.50]', '[[], {}, true, false, -1.50]', '060d0608070805040301f6efff'],
  [
    '{"bb":1,"a":[null],"é":"x","a":2}',
    '{"a": 2, "bb": 1, "é": "x"}',
    '070b610003030915006262000303090b00c3a900027800',
  ],
  [
    '{"\\\\":0,"\\"":{"😀":"","\\uffffa":1}}',
    '{"\\"": {"\uffffa": 1, "😀": ""}, "\\\\": 0}',
    '070a2200070aefbfbf61000303090b00f09f98800002005c000302',
  ],
]

test.each(STORED)('jsonb %s is stored and indexed as it always was', (input, text, key) => {
  const value = jsonbType.parse(input)
  expect(jsonbType.format(value)).toBe(text)
  expect(Buffer.from(jsonbType.ordering.encodeKey(value), 'latin1').toString('hex')).toBe(key)
})

test('a long container gives the same members however often it is searched', async () => {
  const db = await openTestDatabase()
  const key = `(array['é', '"', '', 'k'])[n % 4 + 1] || n`
  const text = `select count(*) filter (where o -> (${key}) = to_jsonb(n) and a -> (n - 1) = a -> (n - 2001)), count(o -> (${key} || 'x'))
    from (select jsonb_object_agg(${key}, n) o, jsonb_agg(n) a from generate_series(1, 2000) n) d, generate_series(1, 2001) n`
  expect(await firstRow(db, text)).toEqual([2000, 0])
})

test('a query that wants only the first columns of long rows leaves the rest unread', async () => {
  const db = await openTestDatabase()
  await db.exec(`create table t (id int primary key, name text, tags int[], body text, last int);
    create index on t (name);
    insert into t select n, 'row ' || n, array_fill(n, array[n * 1000]), repeat('x', 500000), n from generate_series(1, 5) n`)
  const pagesFor = async (text, expected) => {
    const peek = vi.spyOn(PageCache.prototype, 'peek')
    expect(await firstRow(db, text)).toEqual(expected)
    const { length } = peek.mock.calls
    peek.mockRestore()
    return length
  }
  expect(await pagesFor('select sum(id), max(name) from t', [15, 'row 5'])).toBe(0)
  expect(await pagesFor(`select id from t where name = 'row 2'`, [2])).toBe(0)
  expect(await pagesFor('select name, tags[1] from t where id = 1', ['row 1', 1])).toBe(0)
  expect(await pagesFor('select sum(tags[id * 1000]) from t', [15])).toBeGreaterThan(0)
  expect(await pagesFor('select sum(last) from t', [15])).toBeGreaterThan(250)
})
