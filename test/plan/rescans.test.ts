import { expect, test } from 'vitest'
import { openTestDatabase } from '../support/database.ts'

const TABLES = 40

async function openWithTables() {
  const db = await openTestDatabase()
  const create = (n) =>
    `create table t${n} (id int primary key, u text unique, p int references t${Math.max(0, n - 1)})`
  await db.exec(Array.from({ length: TABLES }, (_, n) => create(n)).join(';'))
  return db
}

/** The most times that any scan of the plan was started. */
function mostScans({ operator, opens, children }) {
  return Math.max(operator.includes('Scan') ? opens : 0, ...children.map(mostScans))
}

test.each([
  `select from information_schema.table_constraints c
   join information_schema.key_column_usage k using (constraint_schema, constraint_name)
   join information_schema.constraint_column_usage u using (constraint_name) where constraint_type = 'FOREIGN KEY'`,
  `select from information_schema.table_constraints c
   left join information_schema.key_column_usage k on k.constraint_name = c.constraint_name where constraint_type = 'UNIQUE' and c.table_schema = 'public'`,
  `select from pg_class c join pg_namespace n on n.oid = relnamespace join pg_attribute on attrelid = c.oid
   where nspname = 'public' and relkind = 'r' and attname = 'u'`,
  `select from pg_class c where relkind = 'r' and exists (select from pg_constraint where conrelid = c.oid and contype = 'f')`,
  `select from information_schema.tables t where table_schema = 'public'
   and 3 = (select count(*) from information_schema.key_column_usage k where k.table_name = t.table_name)`,
  `select from pg_class c where relkind = 'r' and (select attname from pg_attribute where attrelid = c.oid and attnum = 2) = 'u'`,
])('no system view is computed again for each row of %s', async (text) => {
  const db = await openWithTables()
  const { rowCount, stats } = await db.query(text, [], { stats: true })
  expect(rowCount).toBe(TABLES)
  expect(mostScans(stats)).toBeLessThanOrEqual(2)
})

test('nor is a table read again for each of many rows that were taken for one', async () => {
  const db = await openTestDatabase()
  await db.exec('create table t as select n, n as m from generate_series(1, 100) n')
  const text = 'select from t a where n % 1 = 0 and m % 1 = 0 and exists (select from t b where b.n = a.m)'
  const { rowCount, stats } = await db.query(text, [], { stats: true })
  expect([rowCount, mostScans(stats)]).toEqual([100, 1])
})
