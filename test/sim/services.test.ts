import { once } from 'node:events'
import http from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import { drizzle } from 'drizzle-orm/node-postgres'
import pg from 'pg'
import { expect, onTestFinished, test, vi } from 'vitest'
import { open } from '../../src/index.ts'
import { explore, simulate, sweep } from '../../src/sim/index.ts'

const brief = { duration: 50, settle: 1000 }
const failureOf = async (scenario, options = { faults: 'none' }) => (await simulate(scenario, options)).failure

test.each(['serviceKill', 'crash', 'powerLoss'])('after %s at any point, a service runs nothing more', async (kind) => {
  const scenario = {
    duration: 50,
    settle: 1500,
    setup: (db) => db.exec('create table t (n int); insert into t values (0)').then(() => ({ log: [], lives: 0 })),
    async service(db, { state, url, note }) {
      const life = ++state.lives
      const mark = (text) => {
        note(`life ${life}`)
        state.log.push([life, text])
      }
      const pool = new pg.Pool({ connectionString: url }).on('error', () => mark('pool error'))
      const timer = setInterval(() => mark('timer'), 10)
      process.on('exit', () => mark('exit'))
      db.function('life', { returns: 'integer' }, () => life)
      const remote = await open(url)
      const heard = await db.listen('news')
      void (async () => {
        for await (const _ of heard) mark('news')
      })().catch(() => mark('listen error'))
      try {
        await db.transaction(async (tx) => {
          await tx.query('update t set n = n + 1')
          await tx.transaction(() => sleep(5)).catch(() => mark('nested catch'))
          await (await tx.createBlob()).setBytes(1, new Uint8Array(200))
          await tx.query('notify news')
        })
        await pool.query('update t set n = n + 1')
        await remote.query('update t set n = n + 1')
      } catch {
        mark('catch')
      } finally {
        mark('finally')
      }
      const session = await db.session()
      void session.query('select pg_sleep(life())').catch(() => {})
      await session.close().then(() => mark('closed'))
      await sleep(100)
      clearInterval(timer)
    },
    check(_db, { log }) {
      const lives = log.map(([life]) => life)
      expect(lives).toEqual(lives.toSorted())
      expect(log.filter(([, text]) => /catch|error|exit/.test(text))).toEqual([])
      expect(log.filter(([life, text]) => life === lives.at(-1) && text === 'finally')).toHaveLength(1)
    },
  }
  const listeners = process.listenerCount('exit')
  const { failures, faults, runs } = await sweep(scenario, { faults: [kind], maxFailures: 1 })
  expect([failures[0]?.failure.story, faults[kind], process.listenerCount('exit')]).toEqual([
    undefined,
    runs,
    listeners,
  ])
  expect(runs).toBeGreaterThan(5)
})

test('a job that is marked as running, with no lease, is lost to one death', async () => {
  const scenario = {
    ...brief,
    setup: (db) => db.exec(`create table job (id int primary key, status text); insert into job values (7, 'new')`),
    async service(db, { note }) {
      for (;;) {
        const [job] = (await db.query(`update job set status = 'running' where status = 'new' returning id`)).rows
        if (job) note(`works on job ${job.id}`)
        await sleep(100)
        if (job) await db.query(`update job set status = 'done' where id = $1`, [job.id])
      }
    },
    check: async (db) => expect((await db.query('select status from job')).rows).toEqual([{ status: 'done' }]),
  }
  expect(await failureOf(scenario)).toBeUndefined()
  const { failures } = await sweep({ ...scenario, duration: 150 }, { faults: ['serviceKill'] })
  expect(failures.map(({ failure }) => failure.faults.length)).toEqual([1, 1])
  expect(failures[1].failure.story).toMatch(/works on job 7.*killed as it waits for a timer.*service 0 +starts/s)
})

test('faults last for the duration, the services then settle, and they are stopped before the check', async () => {
  const scenario = {
    services: 2,
    duration: 2000,
    settle: 3000,
    setup: () => [0, 0],
    service: (_db, { id, state }) => void setInterval(() => state[id]++, 900).unref(),
    check: (_db, state) => sleep(5000).then(() => expect(state).toEqual([5, 5])),
  }
  expect(await failureOf(scenario)).toBeUndefined()
})

test.each([
  ['its function', () => Promise.reject(new TypeError('mine'))],
  [
    'a timer',
    () =>
      void setTimeout(() => {
        throw new TypeError('mine')
      }, 5),
  ],
  [
    'a tick',
    () =>
      process.nextTick(() => {
        throw new TypeError('mine')
      }),
  ],
  ['a promise that nothing awaits', () => void sleep(5).then(() => Promise.reject(new TypeError('mine')))],
])('an error in %s of a service fails the run, and does not reach the process', async (_, service) => {
  expect(await failureOf({ ...brief, service })).toMatchObject({ kind: 'service', message: 'TypeError: mine' })
})

test('a service that exits or throws after a fault starts again, and its own handlers hear its errors', async () => {
  const scenario = {
    ...brief,
    setup: () => [],
    service(_db, { state, url }) {
      state.push('start')
      process.on('unhandledRejection', (error) => {
        state.push(error.cause.code)
        process.exit(1)
      })
      void drizzle(url)
        .execute('select pg_sleep(0.01)')
        .then(() => {})
    },
    check: (_db, state) => expect(state).toEqual(['start', '57014', 'start']),
  }
  expect((await failureOf(scenario, { only: ['cancel@1'] }))?.story).toBeUndefined()
})

test('a client may end with an error that a fault caused, however it is wrapped, and with no other', async () => {
  const wrapping = (text) => ({ client: (_db, { url }) => drizzle(url).execute(text) })
  const { ok, activity, warnings } = await simulate(wrapping('select pg_sleep(1)'), { only: ['cancel@1'] })
  expect([ok, activity.errors, warnings[0].kind]).toEqual([true, { 57014: 1 }, 'vacuous'])
  expect(await failureOf(wrapping('select 1 / 0'))).toMatchObject({
    kind: 'client',
    message: expect.stringContaining('by zero'),
  })
})

test("a client's own complaint about time fails the run, whatever fault has struck", async () => {
  const client = (db) =>
    db.query('select 1').catch(() => Promise.reject(new Error('timeout: the order was never paid')))
  expect(await failureOf({ client }, { only: ['cancel@1'] })).toMatchObject({ kind: 'client' })
})

test('each life of a service has a process id of its own, the same in every run, and can signal itself', async () => {
  const scenario = {
    ...brief,
    setup: () => [],
    service(_db, { state }) {
      process.once('SIGTERM', () => process.kill(process.pid, 'SIGKILL'))
      if (state.push(process.pid) === 1) process.kill(process.pid, 'SIGTERM')
    },
    check: (_db, state) => expect(state).toEqual([5_000_002, 5_000_003]),
  }
  expect((await failureOf(scenario))?.story).toBeUndefined()
})

test('explore warns when every client of every run ended in an error', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  const dividing = (divisor) => ({ clients: 2, client: (db, { id }) => db.query('select 1 / $1::int', [divisor * id]) })
  const options = { seeds: 3, faults: 'none' }
  expect(await explore(dividing(1), options)).toMatchObject({ warnings: [], activity: { errors: { 22012: 3 } } })
  expect(await explore(dividing(0), options)).toMatchObject({ ok: true, warnings: [{ kind: 'vacuous' }] })
  expect(warn.mock.calls).toEqual([[expect.stringContaining('22012 division by zero')]])
})

test('a request that a service never answers makes the run stuck', async () => {
  const service = () => once(http.createServer(() => {}).listen(3000, '127.0.0.1'), 'listening')
  const failure = await failureOf({ service, client: () => fetch('http://localhost:3000/') })
  expect(failure).toMatchObject({ kind: 'stuck', message: expect.stringContaining('client 0 cannot finish') })
})

test('a pool that outlives its service is an escape', async () => {
  let pool = null
  const service = async (_db, { url }) => {
    pool ??= new pg.Pool({ connectionString: url })
    await pool.query('select 1')
    process.exit(0)
  }
  expect(await failureOf({ ...brief, service })).toMatchObject({
    kind: 'escape',
    message: expect.stringContaining('before it died'),
  })
})

test('prepare runs once, and every run starts from its own copy', async () => {
  let preparations = 0
  const scenario = {
    async prepare(db, { url }) {
      preparations++
      db.function('seven', { returns: 'integer' }, () => 7)
      await drizzle(url).execute('create table t (n int); insert into t values (1)')
    },
    client: (db) => db.query('insert into t values (seven())'),
    check: async (db) => expect((await db.query('select sum(n)::int from t')).rows[0].sum).toBeOneOf([1, 8]),
  }
  const { failures, activity } = await explore(scenario, { seeds: 10 })
  expect([failures[0]?.failure.story, preparations, activity.commits > 1]).toEqual([undefined, 1, true])
  const broken = { prepare: (db) => db.query('select nothing'), client() {} }
  expect(await failureOf(broken)).toMatchObject({ kind: 'setup', message: expect.stringContaining('42703') })
})

test.each([
  [{}, 'a client function or a service function'],
  [{ service() {}, settle: -1 }, 'option "settle"'],
  [{ client() {}, hosts: { 'https://pay.example': () => {} } }, 'is not the name of a host'],
])('the scenario %j is refused', async (scenario, message) => {
  await expect(simulate(scenario)).rejects.toThrow(message)
})
