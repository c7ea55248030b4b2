import { AsyncLocalStorage } from 'node:async_hooks'
import { execFile } from 'node:child_process'
import crypto, { randomBytes, randomInt, randomUUID, scrypt } from 'node:crypto'
import { createSocket } from 'node:dgram'
import { readFile as readFileWithCallback, stat } from 'node:fs'
import { readFile } from 'node:fs/promises'
import http from 'node:http'
import net from 'node:net'
import { setInterval as every, setTimeout as sleep } from 'node:timers/promises'
import { promisify } from 'node:util'
import { gunzip, gzip } from 'node:zlib'
import { describe, expect, test, vi } from 'vitest'
import { open } from '../../src/index.ts'
import { explore, simulate } from '../../src/sim/index.ts'
import { testDirectory } from '../support/database.ts'

const START = Date.UTC(2030, 0, 1)
const earlyTimeout = promisify(setTimeout)
const earlyScrypt = promisify(scrypt)
const { randomBytes: earlyRandomBytes } = crypto

/** What `code` returns as the one client of a run. */
async function inRun(code, seed = 1) {
  let result = null
  const client = async (db) => {
    result = await code(db)
  }
  const { failure } = await simulate({ client }, { seed, faults: 'none' })
  expect(failure?.story).toBeUndefined()
  return result
}

describe('time', () => {
  test.each([
    ['setTimeout', (ms) => new Promise((resolve) => setTimeout(resolve, ms))],
    ['timers/promises', sleep],
    ['a setTimeout promisified before the run', earlyTimeout],
    [
      'AbortSignal.timeout',
      (ms) => new Promise((resolve) => AbortSignal.timeout(ms).addEventListener('abort', resolve)),
    ],
    [
      'an interval',
      async (ms) => {
        let ticks = 0
        for await (const _ of every(ms / 4)) if (++ticks === 4) break
      },
    ],
  ])('%s waits an hour at no cost, and every clock agrees', async (_, wait) => {
    const read = () => [
      Date.now(),
      Date.parse(new Date().toISOString()),
      performance.now(),
      Number(process.hrtime.bigint()) / 1e6,
      process.hrtime()[0] * 1000,
    ]
    const [before, after] = await inRun(async () => [read(), await wait(3_600_000).then(read)])
    expect(before[0] - START).toBeLessThan(100)
    for (const [index, value] of after.entries()) expect(Math.abs(value - before[index] - 3_600_000)).toBeLessThan(2)
  })

  test('timers are cleared, refreshed and ordered as in Node, and keep their AsyncLocalStorage', async () => {
    const storage = new AsyncLocalStorage()
    const log = await inRun(async () => {
      const log = []
      const refreshed = setTimeout(() => log.push('refreshed'), 20)
      clearTimeout(setTimeout(() => log.push('cleared'), 1))
      clearTimeout(+setTimeout(() => log.push('cleared by number'), 1))
      clearImmediate(setImmediate(() => log.push('cleared immediate')))
      setTimeout(() => refreshed.refresh(), 15)
      storage.run('kept', () => setTimeout((word) => log.push(`${word} ${storage.getStore()}`), 30, 'context'))
      setImmediate((word) => log.push(word), 'immediate')
      await sleep(100)
      return log
    })
    storage.disable()
    expect(log).toEqual(['immediate', 'context kept', 'refreshed'])
  })

  test('a loop that spins on the clock ends', async () => {
    const spin = () => {
      const start = Date.now()
      while (Date.now() < start + 5);
      return Date.now() - start
    }
    expect(await inRun(spin)).toBe(5)
  })

  test('the test runner keeps real time during a run, and everything is put back after it', async () => {
    const globals = () => [
      Date,
      Date.now,
      setTimeout,
      clearImmediate,
      Math.random,
      randomUUID,
      fetch,
      performance.now,
      process.emit,
      process.hrtime,
      readFile,
      net.Socket.prototype.connect,
      http.Agent.prototype.getName,
    ]
    const before = globals()
    const seen = []
    const watch = setInterval(() => seen.push(Date.now()), 0)
    await Promise.all(
      [1, 2].map((seed) =>
        inRun(async () => {
          while (seen.length < 3) await sleep(1)
        }, seed),
      ),
    )
    clearInterval(watch)
    expect(seen.filter((time) => Math.abs(time - Date.now()) > 120_000)).toEqual([])
    for (const [index, value] of globals().entries()) expect(value).toBe(before[index])
  })

  test("the test runner's fake timers do not reach into a run", async () => {
    vi.useFakeTimers()
    try {
      const time = await inRun(() => new Promise((resolve) => setTimeout(() => resolve(Date.now()), 5000)))
      expect(Math.floor((time - START) / 1000)).toBe(5)
      expect(vi.getTimerCount()).toBe(0)
    } finally {
      vi.useRealTimers()
    }
  })

  test('a lost update across a timer is found', async () => {
    const { failures } = await explore(
      {
        clients: 2,
        setup: (db) => db.exec('create table counter (id int primary key, n int); insert into counter values (1, 40)'),
        client: (db) =>
          db.transaction(async (tx) => {
            const [{ n }] = (await tx.query('select n from counter where id = 1')).rows
            await new Promise((resolve) => setTimeout(resolve, 2))
            await tx.query('update counter set n = $1 where id = 1', [n + 1])
          }),
        check: async (db) => expect((await db.query('select n from counter')).rows).toEqual([{ n: 42 }]),
      },
      { seeds: 1, faults: 'none' },
    )
    const [{ activity, failure }] = failures
    expect(activity).toEqual({ statements: 8, commits: 2, errors: {} })
    const evidence = failure.story.split('The transactions that touched counter (id = 1):')[1]
    expect(evidence.match(/read n = 40|with \$1 = 41|└ commits/g)).toHaveLength(6)
  })
})

test('randomness follows the seed', async () => {
  const draw = async () => [
    Math.random(),
    randomUUID(),
    globalThis.crypto.randomUUID(),
    randomBytes(8).toString('hex'),
    (await promisify(randomBytes)(8)).toString('hex'),
    randomInt(1, 2 ** 40),
    crypto.randomFillSync(Buffer.alloc(8), 2, 4).toString('hex'),
    crypto.getRandomValues(new Uint32Array(2)).join(),
  ]
  const [first, again, other] = await Promise.all([1, 1, 2].map((seed) => inRun(draw, seed)))
  expect(again).toEqual(first)
  expect(other.filter((value, index) => value === first[index])).toEqual([])
  expect(first[1]).toMatch(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/)
  expect(first[6]).toMatch(/^0000[\da-f]{8}0000$/)
})

test('work on the thread pool gives its results in an order that the seed decides, and no timeout overtakes it', async () => {
  const work = async () => {
    const log = []
    const timeout = setTimeout(() => log.push('timed out'), 100)
    const jobs = {
      slow: earlyScrypt('password', 'salt', 16, { N: 2 ** 14 }).then((key) => key.length),
      quick: earlyScrypt('password', 'salt', 16, { N: 2 }).then((key) => key.length),
      digest: globalThis.crypto.subtle.digest('SHA-256', new Uint8Array(4)).then((hash) => hash.byteLength),
      zlib: promisify(gzip)('x'.repeat(100_000))
        .then(promisify(gunzip))
        .then((bytes) => bytes.length),
      broken: promisify(gunzip)('no gzip').catch((error) => error.code),
      large: readFile('package-lock.json').then((bytes) => bytes[0]),
      small: promisify(readFileWithCallback)('LICENSE').then((bytes) => bytes.length > 0),
      directory: promisify(stat)('src').then((stats) => stats.isDirectory()),
      file: promisify(stat)('LICENSE').then((stats) => stats.isDirectory()),
      missing: readFile('missing').catch((error) => error.code),
      module: import('./lazy-module.ts').then(({ answer }) => answer),
    }
    const results = Object.entries(jobs).map(async ([name, job]) => {
      const result = await job
      log.push(`${name === 'module' ? '' : name} ${performance.now()}`)
      return [name, result]
    })
    const values = Object.fromEntries(await Promise.all(results))
    clearTimeout(timeout)
    return { values, log: log.filter((line) => !line.startsWith(' ')), time: performance.now() }
  }
  const first = await inRun(work)
  expect(first.values).toEqual({
    slow: 16,
    quick: 16,
    digest: 32,
    zlib: 100_000,
    broken: 'Z_DATA_ERROR',
    large: 123,
    small: true,
    directory: true,
    file: false,
    missing: 'ENOENT',
    module: 42,
  })
  expect(first.log).not.toContain('timed out')
  for (let round = 0; round < 3; round++) expect(await inRun(work)).toEqual(first)
})

test.each([
  [
    /child_process\.execFile\(\) at \S*globals\.test\.ts:\d+ starts a process/,
    () => execFile(process.execPath, ['--version']),
  ],
  [/dgram\.Socket\.bind\(\) at \S*globals\.test\.ts:\d+ uses UDP/, () => createSocket('udp4').bind(0, '127.0.0.1')],
  [
    /randomBytes\(\) at \S*globals\.test\.ts:\d+ drew randomness/,
    (db) => db.query('insert into t values ($1)', [earlyRandomBytes(8)]),
  ],
  [/open\(\) at \S*globals\.test\.ts:\d+ opens a real directory/, () => open(testDirectory())],
])('an escape says %s, though the client hides the error', async (message, leave) => {
  const scenario = {
    setup: (db) => db.exec('create table t (v bytea)'),
    async client(db) {
      try {
        await leave(db)
      } catch {}
    },
  }
  const { failures } = await explore(scenario, { seeds: 1, faults: 'none' })
  expect(failures[0].failure).toMatchObject({ kind: 'escape', message: expect.stringMatching(message) })
})
