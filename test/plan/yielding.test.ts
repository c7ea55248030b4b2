import { expect, test } from 'vitest'
import { openTestDatabase } from '../support/database.ts'

/** None of these would end in any reasonable time, and none gives a row meanwhile. Only one that yields can time out. */
const ENDLESS = [
  'select from generate_series(1, 1e15::bigint) n where n < 0',
  'select from t a, t b, t c, t d where a.n + b.n + c.n + d.n < 0',
  'select from t a, lateral (select from t b, t c, t d where a.n + b.n + c.n + d.n < 0 offset 0) s',
  'select from t a where (select count(*) from t b, t c, t d where b.n + c.n + d.n < a.n) < 0',
  'select from generate_series(1, 1e15::bigint) n order by -n limit 1',
  'select count(*) from generate_series(1, 1e15::bigint) n group by n % 2',
  'with recursive r (n) as (select 1 union all select n from r) select from r where n < 0',
  // One call, or one batch of rows, takes seconds.
  "select regexp_replace(repeat('ab', 5000000), '(a)(b)', '\\2\\1', 'g')",
  "select from regexp_matches(repeat('a', 100000000), 'a(?=b)')",
  "select from t where n = 1 and repeat('a', 100000000 + n) like '%a_b%'",
  "select from t where n < 200 and md5(repeat('x', 5000000 + n)) = ''",
  "select max(md5(repeat('x', 5000000 + n))) from t where n < 200",
]

test.each(ENDLESS)('a timeout stops %s', async (query) => {
  const db = await openTestDatabase()
  await db.exec('create table t as select n from generate_series(1, 1000) n')
  await expect(db.query(query, [], { timeout: 20 })).rejects.toMatchObject({ code: '57014' })
})
