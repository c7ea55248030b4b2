import knex, { type Knex } from 'knex'
import { expect, onTestFinished, test } from 'vitest'
import { runTransfers } from './support/bank.ts'
import { startServer } from './support/server.ts'

const MIGRATIONS: Record<string, Knex.Migration> = {
  '1_accounts': {
    async up(db) {
      await db.schema.createTable('account', (table) => {
        table.integer('id').primary()
        table.integer('balance').notNullable().checkBetween([0, 1e6])
      })
      await db('account').insert([0, 1, 2, 3, 4].map((id) => ({ id, balance: 100 })))
    },
    down: (db) => db.schema.dropTable('account'),
  },
  '2_notes': {
    up: (db) =>
      db.schema
        .createTable('note', (table) => {
          table.increments()
          table.integer('account_id').references('account.id').onDelete('cascade').index()
          table.string('title', 20).unique().comment('Shown in lists')
          table.enu('mood', ['glad', 'sad'], { useNative: true, enumName: 'mood' })
          table.uuid('token').defaultTo(db.fn.uuid())
          table.jsonb('extra')
          table.timestamps(true, true)
        })
        .alterTable('note', (table) => {
          table.string('title', 40).notNullable().defaultTo('untitled').alter()
          table.renameColumn('extra', 'details')
        }),
    down: (db) => db.schema.dropTable('note').raw('drop type mood'),
  },
}

async function start(migrations = MIGRATIONS) {
  const { db, address } = await startServer()
  const migrationSource: Knex.MigrationSource<[string, Knex.Migration]> = {
    getMigrations: async () => Object.entries(migrations),
    getMigrationName: ([name]) => name,
    getMigration: async ([, migration]) => migration,
  }
  const client = knex({
    client: 'pg',
    connection: address,
    migrations: { migrationSource },
    log: { warn() {}, error() {} },
  })
  onTestFinished(() => client.destroy())
  return { db, client }
}

test('migrates up and down, and sees the schema', async () => {
  const { client } = await start()
  expect(await client.migrate.latest()).toEqual([1, ['1_accounts', '2_notes']])
  expect(await client.migrate.latest()).toEqual([1, []])
  expect(await client.schema.hasColumn('note', 'details')).toBe(true)
  expect(await client('note').columnInfo('title')).toMatchObject({
    type: 'character varying',
    maxLength: 40,
    nullable: false,
  })
  const note = { account_id: 1, title: 'a', mood: 'glad', details: { a: 1 } }
  await client('note').insert(note)
  expect(
    await client('note')
      .insert({ ...note, mood: 'sad' })
      .onConflict('title')
      .merge()
      .returning(['id', 'mood']),
  ).toEqual([{ id: 1, mood: 'sad' }])
  await client.migrate.rollback()
  expect(await client.schema.hasTable('account')).toBe(false)
  expect(await client.migrate.currentVersion()).toBe('none')
})

test('a migration that fails leaves nothing', async () => {
  const { client } = await start({
    ...MIGRATIONS,
    '3_broken': { up: (db) => db.raw('select 1 / 0'), down: async () => {} },
  })
  await expect(client.migrate.latest()).rejects.toMatchObject({ code: '22012' })
  expect(await client.schema.hasTable('account')).toBe(false)
})

test('runs concurrent transactions', async () => {
  const { db, client } = await start()
  await client.migrate.latest()
  await runTransfers(db, (to, from, amount) =>
    client.transaction(async (tx) => {
      const { balance } = await tx('account').where({ id: to }).forUpdate().first()
      await tx('account')
        .where({ id: to })
        .update({ balance: balance + amount })
      await tx('account').where({ id: from }).decrement('balance', amount)
    }),
  )
})
