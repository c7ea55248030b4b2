import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { SqlError } from '../../src/index.ts'
import { explore, simulate, sweep } from '../../src/sim/index.ts'

const counter = {
  clients: 2,
  async setup(db) {
    db.function('one', { returns: 'integer' }, () => 1)
    await db.exec('create table counter (n int); insert into counter values (0)')
    return { codes: [], acknowledged: 0 }
  },
  async client(db, { state, sleep, random }) {
    for (let round = 0; round < 2; round++) {
      try {
        await db.transaction(async (tx) => {
          await tx.query('update counter set n = n + one()')
          await sleep(random())
          await tx.query('select 1')
        })
        state.acknowledged++
      } catch (error) {
        if (!(error instanceof SqlError)) throw error
        state.codes.push(error.code)
      }
    }
  },
  async check(db, state) {
    const [{ n }] = (await db.query('select n * one() as n from counter')).rows
    expect(n).toBeGreaterThanOrEqual(state.acknowledged)
    expect(n).toBeLessThanOrEqual(state.acknowledged + state.codes.length)
  },
}

const failureOf = async (scenario, options = { faults: 'none' }) => (await simulate(scenario, options)).failure

describe('determinism', () => {
  test('a seed has one digest, alone or among other runs, and another seed has another', async () => {
    const seeds = [1, 2, 3, 4, 5, 6]
    const alone = []
    for (const seed of seeds) alone.push(await simulate(counter, { seed }))
    expect(await Promise.all(seeds.map((seed) => simulate(counter, { seed })))).toEqual(alone)
    expect(new Set(alone.map(({ digest }) => digest)).size).toBe(seeds.length)
  })

  test('fake timers change nothing', async () => {
    const { digest } = await simulate(counter, { seed: 7 })
    vi.useFakeTimers()
    try {
      expect((await simulate(counter, { seed: 7 })).digest).toBe(digest)
    } finally {
      vi.useRealTimers()
    }
  })

  test('time and randomness in SQL are virtual, and the digest covers what is stored', async () => {
    const seen = []
    const storing = (value) => ({
      async client(db, { sleep, now }) {
        await sleep(86_400_000)
        await db.exec('create table t (v int)')
        await db.query('insert into t values ($1)', [value])
        const [row] = (await db.query('select clock_timestamp() as at, random(), gen_random_uuid()')).rows
        expect(Math.abs(row.at - now())).toBeLessThan(2)
        seen.push(row)
      },
    })
    const digests = []
    for (const value of [1, 1, 2]) digests.push((await simulate(storing(value), { faults: 'none' })).digest)
    expect(seen[0].at.toISOString()).toMatch(/^2030-01-02T00:00:00/)
    expect(seen[1]).toEqual(seen[0])
    expect([digests[1] === digests[0], digests[2] === digests[0]]).toEqual([true, false])
  })
})

describe('faults', () => {
  const codesUnder = async (faults) => {
    const codes = new Set()
    const check = (db, state) => {
      for (const code of state.codes) codes.add(code)
      return counter.check(db, state)
    }
    const summary = await explore({ ...counter, check }, { seeds: 8, faults })
    expect(summary.failures[0]?.failure.story).toBeUndefined()
    expect(Object.keys(summary.faults)).toEqual(Object.keys(faults))
    return [...codes].sort()
  }

  test.each([
    ['crash', ['57P02']],
    ['powerLoss', ['57P02']],
    ['cancel', ['57014']],
    ['timeout', ['57014']],
    ['diskFull', ['53100']],
    ['shortWrite', []],
    ['slowIo', []],
    ['reorder', []],
  ])('%s gives %j, and the database and its routines work again', async (kind, codes) => {
    expect(await codesUnder({ [kind]: 0.1 })).toEqual(codes)
  })

  test('a run ends even when every fault strikes every time', async () => {
    const report = await simulate(counter, { faults: { default: 1, reorder: false } })
    expect(report.failure?.story).toBeUndefined()
  })

  test('a sweep makes one run for each point, in which exactly that fault strikes', async () => {
    const summary = await sweep({ ...counter, clients: 1 }, { seed: 3 })
    expect(summary.failures[0]?.failure.story).toBeUndefined()
    expect(Object.values(summary.faults).reduce((sum, count) => sum + count)).toBe(summary.runs)
    expect(Object.keys(summary.faults)).toEqual(expect.arrayContaining(['cancel', 'kill', 'pushError', 'syncError']))
  })

  test('a stream and a script started during recovery wait for it', async () => {
    const report = await simulate(
      {
        setup: (db) => db.exec('create table t (v int)'),
        async client(db) {
          await expect(db.query('insert into t values (1)')).rejects.toMatchObject({ code: '57P02' })
          const script = db.exec('select 2 as v').then(([{ rows }]) => rows)
          for await (const row of db.stream('select 2 as v')) expect([row]).toEqual(await script)
        },
      },
      { only: ['crash@1'] },
    )
    expect([report.failure?.story, report.faults]).toEqual([undefined, { crash: 1 }])
  })

  test.each([
    [{ seed: 1.5 }, 'option "seed"'],
    [{ sede: 1 }, 'unknown option "sede"'],
    [{ faults: ['fire'] }, 'unknown fault "fire"'],
    [{ faults: { crash: 2 } }, 'from 0 to 1'],
    [{ only: ['crash'] }, 'option "only"'],
  ])('%j is refused', async (options, message) => {
    await expect(simulate(counter, options)).rejects.toThrow(message)
  })
})

describe('failures', () => {
  test('a client may end with a SqlError, but setup and check may not, nor anything with another error', async () => {
    const divide = (db) => db.query('select 1 / 0')
    const error = new TypeError('mine')
    expect(await failureOf({ client: divide })).toBeUndefined()
    expect(await failureOf({ client() {}, setup: divide })).toMatchObject({ kind: 'setup' })
    expect(await failureOf({ client() {}, check: divide })).toMatchObject({ kind: 'check' })
    expect(await failureOf({ client: () => Promise.reject(error) })).toMatchObject({ kind: 'client', error })
  })

  test('a failure is shrunk to the one fault that matters, which replays it', async () => {
    const intolerant = { ...counter, check: (_db, { codes }) => expect(codes).not.toContain('57014') }
    const faults = { cancel: 0.1, slowIo: 0.5, shortWrite: 0.5, reorder: 0.3 }
    const report = await simulate(intolerant, { seed: 5, faults })
    const { faults: only, story, replay } = report.failure
    expect(Object.keys(report.faults).length).toBeGreaterThan(1)
    expect(only).toEqual([expect.stringMatching(/^cancel@/)])
    expect(replay).toBe(`furlong sim <scenario-file> --seed 5 --only ${only}`)
    expect(story).toMatch(/client \d {2}!! cancel@\d+: session \d+ is cancelled.*client \d {2}-> 57014/s)
    expect((await simulate(intolerant, { seed: 5, only })).failure.story).toBe(story)
  })

  test('explore counts every run, and reports each failure as its seed alone would', async () => {
    const unlucky = { client: (_db, { random }) => expect(random()).toBeLessThan(0.7) }
    const { ok, runs, failures } = await explore(unlucky, { seeds: 12, seed: 100 })
    expect([ok, runs]).toEqual([false, 12])
    for (const { seed, digest } of failures)
      expect(await simulate(unlucky, { seed })).toMatchObject({ ok: false, digest })
  })

  test('a transaction left open is a leak', async () => {
    const failure = await failureOf({ client: async (db) => (await db.session()).query('begin') })
    expect(failure).toMatchObject({
      kind: 'leak',
      message: expect.stringMatching(/\(client 0\) is idle in transaction/),
    })
  })

  test('a stuck run says who waits for what', async () => {
    const { kind, message } = await failureOf({
      ...counter,
      options: { lockTimeout: 0, idleTransactionTimeout: 0 },
      clients: 1,
      client: (db) =>
        db.transaction(async (tx) => {
          await tx.query('update counter set n = 1')
          await db.query('update counter set n = 2')
        }),
    })
    expect(kind).toBe('stuck')
    expect(message).toMatch(
      /waits for .* a row of "counter", behind session \d+ \(client 0\), in: update counter set n = 2/,
    )
  })

  test('a run that never ends is stopped', async () => {
    const client = async (db) => {
      for (;;) await db.query('select 1')
    }
    expect(await failureOf({ client }, { faults: 'none', maxSteps: 150 })).toMatchObject({ kind: 'stuck' })
  })

  test('a promise from outside that wakes one client among busy others is an escape, with its line', async () => {
    let settle = () => {}
    const foreign = new Promise((resolve) => {
      settle = resolve
    })
    let isAwaited = false
    const watch = setInterval(() => isAwaited && settle(), 0)
    onTestFinished(() => clearInterval(watch))
    const client = async (db, { id, sleep }) => {
      isAwaited = true
      if (id === 0) await foreign.then(() => db.query('select 1'))
      else for (let step = 0; step < 50_000; step++) await sleep(1)
    }
    const failure = await failureOf({ clients: 2, client })
    expect(failure).toMatchObject({ kind: 'escape', message: expect.stringMatching(/simulate\.test\.ts:\d+/) })
  })

  test('a failure that does not replay says so, and where', async () => {
    let runs = 0
    const failure = await failureOf({ client: (_db, { sleep }) => sleep(++runs), check: () => expect.fail() })
    expect(failure).toMatchObject({
      kind: 'escape',
      message: expect.stringMatching(/first differ at .* client 0: ends/),
    })
  })

  test('explore calls a leaked transaction a leak, and shrinks it', async () => {
    const client = async (db) => {
      const session = await db.session()
      await session.query('begin')
      await session.query('select 1 from generate_series(1, 5000)')
      await session.close()
    }
    const { failures } = await explore({ client }, { faults: { cancel: 0.3, reorder: 0.5 }, maxFailures: 1 })
    expect(failures[0].failure).toMatchObject({ kind: 'leak', faults: [expect.stringMatching(/^cancel@/)] })
  })

  test('setup and check may wait for real things', async () => {
    const real = (db) => new Promise((resolve) => setTimeout(resolve, 5)).then(() => db.query('select 1'))
    expect(await failureOf({ setup: real, client: (db) => db.query('select 1'), check: real })).toBeUndefined()
  })
})
