/** Engine bugs that the simulator found. A sweep meets the fault wherever it has moved to. */
import { expect, test } from 'vitest'
import { explore, sweep } from '../../src/sim/index.ts'

async function expectToSurvive(scenario, faults) {
  const { failures, runs } = await sweep(scenario, { faults, maxFailures: 1 })
  expect(failures[0]?.failure.story).toBeUndefined()
  expect(runs).toBeGreaterThan(0)
}

const setup = (db) => db.exec('create table t (id int primary key); insert into t values (0)')
const ignore = () => {}

async function insertAndThrow(tx) {
  await tx.query('insert into t values (1)')
  throw new Error('no')
}

test('a nested transaction that threw is never committed, whatever strikes its rollback', async () => {
  const client = (db) => db.transaction((tx) => tx.transaction(insertAndThrow).catch(ignore))
  const check = async (db) => expect((await db.query('select id from t')).rows).toEqual([{ id: 0 }])
  await expectToSurvive({ setup, client, check }, ['cancel', 'timeout', 'pushError'])
})

test('transaction() never leaves its session in the transaction', async () => {
  const client = async (db) => {
    await using session = await db.session()
    await session.transaction(insertAndThrow).catch(ignore)
    expect(session.contexts().filter(({ kind }) => kind === 'transaction')).toEqual([])
  }
  await expectToSurvive({ setup, client }, ['cancel', 'timeout', 'pushError'])
})

test.each(['commit', 'rollback'])('a %s ends its transaction even when it is cancelled', async (ending) => {
  const client = async (db) => {
    await using session = await db.session()
    await session.exec('begin; insert into t values (1)')
    await session.query(ending).catch(ignore)
    expect(session.contexts()).toHaveLength(1)
  }
  await expectToSurvive({ setup, client }, ['cancel'])
})

test("when one session's cleanup stops the database, no other gets that session's error", async () => {
  const client = async (db) => {
    const bystander = db.query('select $1::int', [new Promise(ignore)], { timeout: 50 }).catch(({ code }) => code)
    for (let tries = 0; tries < 6; tries++) await db.query('insert into t values (0)').catch(ignore)
    codes.add(await bystander)
  }
  const codes = new Set()
  await expectToSurvive({ setup, client }, ['cleanupError'])
  expect([...codes].sort()).toEqual(['53200', '57014'])
})

test('a bit that flips in the scratch file of a sort is detected', async () => {
  const client = async (db) => {
    const sort = `set work_mem = '1kB'; select repeat('x', 70000 + n) as x from generate_series(3, 1, -1) n order by x`
    const [, { rows }] = await db.exec(sort)
    expect(rows.map(({ x }) => /^x*$/.test(x) && x.length)).toEqual([70001, 70002, 70003])
  }
  await expectToSurvive({ client }, ['bitFlip'])
})

test('a backup that is running when the database stops ends with its session', async () => {
  const scenario = {
    clients: 4,
    setup: (db) => db.exec('create table t (id int primary key); insert into t select generate_series(9, 2000)'),
    client: (db, { id, sleep, random }) =>
      id === 0 ? db.backup('/copy') : sleep(random() * 8).then(() => db.query('insert into t values ($1)', [id])),
  }
  const { failures } = await explore(scenario, { seed: 25, seeds: 15, faults: { syncError: 0.12, reorder: 0.6 } })
  expect(failures[0]?.failure.story).toBeUndefined()
})
