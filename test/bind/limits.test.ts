import { expect, test } from 'vitest'
import { openTestDatabase } from '../support/database.ts'

const list = (count, item, between = ', ') => Array.from({ length: count }, (_, index) => item(index)).join(between)
const nest = (count, open, inner, close) => open.repeat(count) + inner + close.repeat(count)

const DEEP = {
  parentheses: (depth) => `select ${nest(depth, '(', '1', ')')}`,
  sums: (depth) => `select 1${'+0'.repeat(depth)}`,
  signs: (depth) => `select ${'+'.repeat(depth)}1`,
  'commented operators': (depth) => `select ${'@/**/'.repeat(depth)}1`,
  casts: (depth) => `select 1${'::int'.repeat(depth)}`,
  calls: (depth) => `select ${nest(depth / 2, 'abs(', '1', ')')}`,
  negations: (depth) => `select (${'not '.repeat(depth)}true)::int`,
  'null tests': (depth) => `select (1${' notnull'.repeat(depth)})::int`,
  cases: (depth) => `select ${nest(depth, 'case when true or false then ', '1', ' end')}`,
  unions: (depth) => `select 1, 2${' union select 1, 2'.repeat(depth)}`,
  subqueries: (depth) => `select ${nest(depth / 5, '(select ', '1', ')')}`,
  'derived tables': (depth) => nest(depth / 5, 'select * from (', 'select 1', ') s'),
}

test.each(Object.entries(DEEP))('%s nest deeply, and past the limit give 54001', async (_, statement) => {
  const db = await openTestDatabase()
  await expect(db.query(statement(50_000))).rejects.toMatchObject({ code: '54001' })
  const { rows } = await db.query(statement(990), [], { rowMode: 'array' })
  expect(rows.map(([first]) => first)).toEqual([1])
})

test('the parser works however often a statement was too deep', async () => {
  const db = await openTestDatabase()
  const failures = await Promise.all(
    Array.from({ length: 100 }, () => db.query(DEEP.sums(20_000)).catch(({ code }) => code)),
  )
  expect(new Set(failures)).toEqual(new Set(['54001']))
  expect((await db.query('select 2 as n')).rows).toEqual([{ n: 2 }])
})

test.each([
  ['VALUES', () => `select count(*) from (values ${list(10_000, (n) => `(${n}, 'a')`)}) v`, 10_000],
  ['IN', () => `select count(*) from generate_series(1, 9) n where n in (${list(50_000, (n) => -n + 3)})`, 3],
  ['OR', () => `select count(*) from generate_series(1, 9) n where ${list(5000, (n) => `n = ${n} + 5`, ' or ')}`, 5],
  ['CASE', () => `select case n ${list(5000, (n) => `when ${n} then ${n} + 1`, ' ')} end from abs(7) n`, 8],
])('a wide %s is not deep', async (_, statement, expected) => {
  const db = await openTestDatabase()
  expect((await db.query(statement(), [], { rowMode: 'array' })).rows).toEqual([[expected]])
})

test.each([
  ['columns', () => `select ${list(1665, String)}`, '54011'],
  ['arguments', () => `select concat(${list(101, String)})`, '54023'],
  ['parameters', () => 'select $65536', '54000'],
  ['tokens', () => `select 1 in (${'1,'.repeat(1_000_000)}1)`, '54000'],
  ['grouping sets', () => `select from abs(1) n group by cube (${list(13, (n) => `n + ${n}`)})`, '54001'],
  ['tables', () => `select from ${list(3000, (n) => `abs(1) t${n}`)}`, '54001'],
  ['copies of a row', () => `select ${nest(40, 'row((', 'row(1, 2)', ').*)')}`, '54001'],
])('too many %s are refused', async (_, statement, code) => {
  const db = await openTestDatabase()
  await expect(db.query(statement())).rejects.toMatchObject({ code })
})

test('a NUL or half a surrogate pair is an error, at its position', async () => {
  const db = await openTestDatabase()
  await expect(db.query("select 'é😀'\0; select 2")).rejects.toMatchObject({ code: '22021', position: 12 })
  await expect(db.query("select '\ud83d'")).rejects.toMatchObject({ code: '22021', position: 9 })
})

test('a syntax error at the first character has a position', async () => {
  const db = await openTestDatabase()
  await expect(db.query('selec 1')).rejects.toMatchObject({ code: '42601', position: 1 })
})
