import { expect, test } from 'vitest'
import { openTestDatabase } from '../support/database.ts'

const count = (length, item) => Array.from({ length }, (_, i) => item(i))

const KEYS = [
  'n % 1000',
  'nullif(n % 7, 3) desc',
  'nullif(n % 7, 3) nulls first, -n % 100',
  'n::bigint * 3000000000000000 + n % 3',
  '9000000000000000000 + n % 50 desc',
  "(array['NaN', 'Infinity', '-Infinity', null, '0', '-0', '5e-324', '1e-323', '1e308', '-1e308'])[n % 10 + 1]::float8",
  '2 ^ (n % 900)',
  "case when n % 40 = 0 then 'NaN' else 1 + (n % 30) * 1e-20 + n % 4 end",
  'n % 97 / 8.0 desc',
  "'customer-' || n % 700",
  "repeat('x', n % 30) desc",
  "repeat('same', 50) || n % 90",
  "(array['', 'a', 'é', 'aé', '😀', '\ufffd', 'abcdefg', 'abcdefgé'])[n % 8 + 1] || n % 11",
  "(repeat(' ', n % 2) || n % 5 || repeat(' ', n % 3))::bpchar",
  'md5((n % 500)::text)::uuid',
  "n % 2 = 0, n % 13 * interval '1 day'",
  "(array['1', 'true', '\"a\"', 'null', '[]', 'false', '-2'])[n % 7 + 1]::jsonb",
  "case when n % 50 = 0 then 'infinity' else timestamp '9000-01-01' + n % 77 * interval '1 microsecond' end",
]

// A sort under a small LIMIT only ever compares rows, so it is a reference for the one that deals them into buckets.
test.each(KEYS)('a sort by %s agrees with comparison, and is stable', async (key) => {
  const db = await openTestDatabase()
  const query = `select n from (select i * 7919 % 2003 as n from generate_series(1, 2000) i offset 0) s order by ${key}`
  const { rows: expected } = await db.query(`${query} limit 2000`)
  expect((await db.query(query)).rows).toEqual(expected)
  await db.transaction(async (tx) => {
    await tx.query("set local work_mem = '40kB'")
    expect((await tx.query(query)).rows).toEqual(expected)
  })
})

test('long lists of keys find each row once, in order', async () => {
  const db = await openTestDatabase()
  await db.exec(`create table t (a int, b int, primary key (a, b));
    insert into t select n / 3, n % 3 from generate_series(0, 8999) n`)
  const keys = count(7000, (i) => (i % 100 === 0 ? null : (i * 37) % 2500))
  const wanted = [...new Set(keys)].filter((key) => key !== null).sort((left, right) => right - left)
  const found = async (where, parameters) =>
    (await db.query(`select a, b from t where ${where} order by a desc, b desc`, parameters, { rowMode: 'array' })).rows
  expect(await found('a = any ($1)', [keys])).toEqual(
    wanted.flatMap((a) => [
      [a, 2],
      [a, 1],
      [a, 0],
    ]),
  )
  expect(await found('a = any ($1) and b = any ($2)', [keys, [0, 2, 5]])).toEqual(
    wanted.flatMap((a) => [
      [a, 2],
      [a, 0],
    ]),
  )
})

test('a long array answers the same before and after it is hashed', async () => {
  const db = await openTestDatabase()
  const keys = count(50_000, (i) => 2 * i)
  const query = 'select array_agg(n = any ($1::int[])) as found from unnest($2::int[]) n'
  const sought = [99_998, 1, 99_996, 0, 99_998, 1, null]
  expect((await db.query(query, [keys, sought])).rows).toEqual([
    { found: [true, false, true, true, true, false, null] },
  ])
  expect((await db.query(query, [[...keys, null], sought])).rows).toEqual([
    { found: [true, null, true, true, true, null, null] },
  ])
})

test('a match that pauses gives the same answer', async () => {
  const db = await openTestDatabase()
  const text = 'ab'.repeat(20_000)
  const { rows } = await db.query(
    `select regexp_replace($1, '(a)(b)', '\\2\\1', 'g') as swapped, $1 || 'c' like '%a_c' || '%' as ends,
       $1 !~ 'b(?!a|$)' as alternates, (select count(*)::int from regexp_split_to_table($1, 'b')) as fields`,
    [text],
  )
  expect(rows).toEqual([{ swapped: 'ba'.repeat(20_000), ends: true, alternates: true, fields: 20_001 }])
})

test.each([
  'select array_agg(big) from rows',
  'select array_agg(big) from rows group by n % 2',
  'select count(big) over () from rows',
  "select 'a' < any (select big from rows)",
  'select count(*) from rows a full join rows b on false where a.big < b.big or a.n is null',
])('rows that cannot spill end in an error: %s', async (query) => {
  const db = await openTestDatabase()
  await db.exec("create table big as select repeat('x', 1000000) as big")
  const rows = '(select n, big from generate_series(1, 600) n, big)'
  const text = query.replace(/rows( [ab]\b)?/g, (_, alias) => `${rows}${alias ?? ' r'}`)
  await expect(db.query(text)).rejects.toMatchObject({ code: '53200' })
})

test('nested subqueries and long joins are planned without trying every combination', async () => {
  const db = await openTestDatabase()
  await db.exec('create table t (id int primary key, a int); insert into t values (1, 1)')
  const nested = `select id from t where ${'id in (select a from t where '.repeat(60)} true ${')'.repeat(60)}`
  const joined = `select t0.id from t t0 ${count(150, (i) => `left join t t${i + 1} on t${i + 1}.id = t${i}.a`).join(' ')}`
  for (const query of [nested, joined]) expect((await db.query(query)).rows).toEqual([{ id: 1 }])
})
