import { expect, test } from 'vitest'
import { openTestDatabase, testDirectory } from '../support/database.ts'

const SCHEMA = `create domain positive as int check (value > 0);
  create type line as (sku varchar(3), count positive, tags text[]);
  create table t (line line, lines line[], during int4range, flags varbit, counts positive[])`

test('composites, ranges and bit strings are parameters, and come back as text after a reopen', async () => {
  const directory = testDirectory()
  const first = await openTestDatabase(directory)
  await first.exec(SCHEMA)
  const line = { sku: 'a b', count: 2, tags: ['x'] }
  await first.query('insert into t values ($1, $2, $3, $4, $5)', [
    line,
    [{ count: 1 }, '(c,3,)', null],
    '[1,2]',
    '101',
    [1, 2],
  ])
  await first.query('insert into t (line) values (row($1, $2, $3))', ['d', 4, ['y', 'z']])
  await first.query(`alter type line add attribute note text`)
  await first.close()
  const db = await openTestDatabase(directory)
  const { rows, fields } = await db.query('select * from t order by line')
  expect(fields.map(({ type }) => type)).toEqual(['line', 'line[]', 'int4range', 'bit varying', 'positive[]'])
  expect(rows).toEqual([
    { line: '("a b",2,{x},)', lines: ['(,1,,)', '(c,3,,)', null], during: '[1,3)', flags: '101', counts: [1, 2] },
    { line: '(d,4,"{y,z}",)', lines: null, during: null, flags: null, counts: null },
  ])
})

test.each([
  ['line', { count: 0 }, '23514'],
  ['line', { sku: 'long' }, '22001'],
  ['line', { sky: 'a' }, '42703'],
  ['line', 5, '22P02'],
  ['lines', [{ count: -1 }], '23514'],
  ['counts', [1, 0], '23514'],
  ['during', [1, 2], '22P02'],
  ['flags', 5, '22P02'],
])('%s refuses %j', async (column, value, code) => {
  const db = await openTestDatabase()
  await db.exec(SCHEMA)
  await expect(db.query(`insert into t (${column}) values ($1)`, [value])).rejects.toMatchObject({ code })
})
