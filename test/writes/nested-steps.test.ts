import { expect, test } from 'vitest'
import { openTestDatabase } from '../support/database.ts'

test('MERGE fires the triggers of each of its actions', async () => {
  const db = await openTestDatabase()
  const fired: string[] = []
  db.function('note', { returns: 'trigger' }, ({ trigger }) => {
    fired.push(`${trigger.when} ${trigger.level} ${trigger.operation}`)
  })
  await db.exec(`
    create table t (id int primary key, n int);
    insert into t values (1, 0), (2, 0);
    create trigger first before insert or update or delete on t execute function note();
    create trigger each after insert or update or delete on t for each row execute function note()`)
  const { command, rowCount } = await db.query(
    `merge into t using generate_series(1, $1::int) g on id = g
     when matched and id = 1 then delete
     when matched then update set n = $2
     when not matched then insert values (g, $2)`,
    [3, 7],
  )
  expect([command, rowCount]).toEqual(['MERGE', 3])
  expect(fired.slice(0, 3)).toEqual(['BEFORE STATEMENT INSERT', 'BEFORE STATEMENT UPDATE', 'BEFORE STATEMENT DELETE'])
  expect(fired.slice(3).sort()).toEqual(['AFTER ROW DELETE', 'AFTER ROW INSERT', 'AFTER ROW UPDATE'])
})

test("an error that a DO block handles does not fail a transaction under onError: 'transaction'", async () => {
  const db = await openTestDatabase({ onError: 'transaction' })
  await db.transaction((tx) =>
    tx.exec(`
      create table t (id int);
      do $$ begin insert into t values (1); create table t (); exception when duplicate_table then null; end $$;
      insert into t values (2)`),
  )
  expect((await db.query('select id from t')).rows).toEqual([{ id: 2 }])
})
