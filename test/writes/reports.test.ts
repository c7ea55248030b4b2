import { expect, test } from 'vitest'
import { openTestDatabase } from '../support/database.ts'

test.each([
  ['insert into child values (null, 1)', { code: '23502', table: 'child', column: 'id' }],
  ['insert into child values (-1, 1)', { code: '23514', table: 'child', constraint: 'child_id_check' }],
  ['insert into child values (1, 1)', { code: '23505', table: 'child', constraint: 'child_pkey' }],
  ['insert into child values (2, 2)', { code: '23503', table: 'child', constraint: 'child_parent_id_fkey' }],
  ['delete from parent', { code: '23503', table: 'child', constraint: 'child_parent_id_fkey' }],
])('%s names what it violates', async (statement, fields) => {
  const db = await openTestDatabase()
  await db.exec(`
    create table parent (id int primary key);
    create table child (id int primary key check (id > 0), parent_id int references parent);
    insert into parent values (1);
    insert into child values (1, 1)`)
  await expect(db.query(statement)).rejects.toMatchObject(fields)
})

test('verify finds an index that disagrees with its table', async () => {
  const db = await openTestDatabase()
  const define = (body: string) =>
    db.exec(`create or replace function shifted(n int) returns int immutable language sql as 'select ${body}'`)
  await define('n + 1')
  await db.exec(
    'create table t (id int primary key); create index t_shifted on t (shifted(id)); insert into t values (1)',
  )
  await define('n + 2')
  expect(await db.verify()).toEqual({
    ok: false,
    problems: [
      expect.stringContaining('is missing from index "t_shifted"'),
      expect.stringContaining('index "t_shifted" has entries that match no row: 1'),
    ],
  })
  await define('n + 1')
})
