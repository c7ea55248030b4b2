import { once } from 'node:events'
import http from 'node:http'
import https from 'node:https'
import net from 'node:net'
import { text } from 'node:stream/consumers'
import pg from 'pg'
import postgres from 'postgres'
import { expect, onTestFinished, test } from 'vitest'
import { explore, simulate, sweep } from '../../src/sim/index.ts'

async function passes(scenario, options = { faults: 'none' }) {
  const report = await simulate({ settle: 100, ...scenario }, options)
  expect(report.failure?.story).toBeUndefined()
  expect(report.warnings.filter(({ kind }) => kind === 'vacuous')).toEqual([])
  return report
}

const get = (client, url, options = {}) =>
  new Promise((resolve, reject) => client.get(url, options, (response) => resolve(text(response))).on('error', reject))

const listening = (server, port) => once(server.listen(port, '127.0.0.1'), 'listening')

test('a run reaches no real socket, and takes no real port', async () => {
  let connections = 0
  const real = http.createServer((_, response) => response.end('real')).on('connection', () => connections++)
  await listening(real, 0)
  onTestFinished(() => real.close())
  const { port } = real.address()
  const url = `http://127.0.0.1:${port}/`
  await passes({
    async client() {
      await expect(fetch(url)).rejects.toMatchObject({ cause: { code: 'ECONNREFUSED' } })
      await expect(get(http, url)).rejects.toMatchObject({ code: 'ECONNREFUSED' })
      await listening(
        http.createServer((_, response) => response.end('simulated')),
        port,
      )
      expect([await get(http, url), await (await fetch(url)).text()]).toEqual(['simulated', 'simulated'])
    },
  })
  expect(connections).toBe(0)
  expect([await get(http, url, { agent: false }), await (await fetch(url)).text()]).toEqual(['real', 'real'])
})

test('hosts answer fetch, node:http and node:https, with redirects, bodies and timeouts', async () => {
  const hosts = {
    async 'pay.example'(request, { state, sleep }) {
      if (request.url.endsWith('/old')) return Response.redirect('https://pay.example/new', 307)
      if (request.url.endsWith('/slow')) await sleep(10_000)
      return new Response(
        `${state} ${request.method} ${request.url} ${request.headers.get('x-key')} ${await request.text()}`,
      )
    },
  }
  await passes({
    hosts,
    setup: () => 'state',
    async client() {
      const response = await fetch('http://pay.example/old', { method: 'PUT', body: 'é', headers: { 'x-key': 'k' } })
      expect(await response.text()).toBe('state PUT https://pay.example/new k é')
      expect(response.headers.get('date')).toBe('Tue, 01 Jan 2030 00:00:00 GMT')
      expect(await get(http, 'http://pay.example:8080/a?b')).toBe('state GET http://pay.example:8080/a?b null ')
      expect(await get(https, 'https://pay.example/a')).toBe('state GET https://pay.example/a null ')
      const signal = AbortSignal.timeout(500)
      await expect(fetch('https://pay.example/slow', { signal })).rejects.toMatchObject({ name: 'TimeoutError' })
      await once(
        https.get('https://pay.example/slow', { timeout: 700 }).on('error', () => {}),
        'timeout',
      )
      expect(performance.now()).toBeLessThan(4000)
    },
  })
})

test('an unknown host is refused with a message that says how to declare it', async () => {
  const { failure, warnings } = await simulate({ client: () => fetch('https://other.example/') }, { faults: 'none' })
  expect(failure).toMatchObject({ kind: 'client', message: expect.stringContaining("hosts: { 'other.example':") })
  expect(warnings).toMatchObject([{ kind: 'unknownHost' }])
})

test('a host that throws fails the run', async () => {
  const scenario = { hosts: { 'pay.example': () => 'no response' }, client: () => fetch('https://pay.example/') }
  expect((await simulate(scenario, { faults: 'none' })).failure).toMatchObject({ kind: 'host' })
})

test('a socket carries more than its buffers hold, in order, and half of it can be closed', async () => {
  const sent = Buffer.from(Array.from({ length: 500_000 }, (_, index) => index % 251))
  await passes({
    service: () =>
      listening(
        net.createServer({ allowHalfOpen: true }, (socket) => socket.pipe(socket)),
        7,
      ),
    async client(_db, { sleep }) {
      const socket = net.connect(7, 'localhost')
      const echo = socket.toArray()
      for (let at = 0; at < sent.length; at += 50_000) socket.write(sent.subarray(at, at + 50_000)) && (await sleep(1))
      socket.end()
      expect(Buffer.concat(await echo).equals(sent)).toBe(true)
    },
  })
})

test('an agent that outlives runs and services keeps connections alive for each alone', async () => {
  const agent = new http.Agent({ keepAlive: true, maxSockets: 1 })
  const scenario = {
    settle: 100,
    service: () =>
      listening(
        http.createServer((request, response) => response.end(`${request.socket.remotePort}`)),
        80,
      ),
    async client() {
      const ask = () => get(http, 'http://localhost/', { agent })
      expect(new Set([await ask(), ...(await Promise.all([ask(), ask()]))]).size).toBe(1)
    },
  }
  const reports = await Promise.all([passes(scenario), passes(scenario)])
  expect(reports[1].digest).toBe(reports[0].digest)
  expect((await sweep(scenario, { faults: ['serviceKill'] })).failures[0]?.failure.story).toBeUndefined()
  expect([agent.totalSocketCount, { ...agent.sockets }, { ...agent.freeSockets }]).toEqual([0, {}, {}])
})

const DRIVERS = {
  async pg(url, value) {
    const client = new pg.Client(url).on('error', () => {})
    await client.connect()
    await client.query('insert into t values ($1)', [value]).finally(() => client.end())
  },
  async 'postgres.js'(url, value) {
    const sql = postgres(url)
    await sql`insert into t values (${value})`.finally(() => sql.end())
  },
}

test.each(Object.entries(DRIVERS))('%s reaches the server, under every fault', async (_, insert) => {
  const scenario = {
    clients: 2,
    setup: (db) => db.exec('create table t (v int)').then(() => []),
    client: (_db, { id, url, state }) => insert(url, id).then(() => state.push({ v: id })),
    check: async (db, state) => expect((await db.query('select * from t')).rows).toEqual(expect.arrayContaining(state)),
  }
  const { activity, digest } = await passes(scenario)
  expect([activity.commits, (await passes(scenario)).digest]).toEqual([2, digest])
  const { failures, faults } = await explore(scenario, { seeds: 15, faults: { default: true, connectionReset: 0.05 } })
  expect([failures[0]?.failure.story, faults.connectionReset > 0]).toEqual([undefined, true])
})

test.each([
  ['requestLost', 0],
  ['responseLost', 1],
])('after %s the caller has an error, and the host has acted %i times', async (kind, count) => {
  const scenario = {
    setup: () => [],
    hosts: { 'pay.example': (_, { state }) => Response.json(state.push('charge')) },
    client: () => expect(fetch('https://pay.example/')).rejects.toMatchObject({ cause: { code: 'ECONNRESET' } }),
    check: (_db, state) => expect(state).toHaveLength(count),
  }
  expect((await passes(scenario, { only: [`${kind}@1`] })).faults).toEqual({ [kind]: 1 })
})

test('a run goes the same way however many requests the process has made', async () => {
  const scenarioOf = (count) => ({
    hosts: { 'pay.example': () => new Response('paid') },
    async client(_db, { note }) {
      for (let made = 0; made < count; made++) {
        await (await fetch('http://pay.example')).text()
        for (let turn = 0; turn < 2; turn++) await new Promise((resolve) => setImmediate(resolve))
        note(`at ${performance.now()}`)
      }
    },
  })
  const digestOf = async (count) => (await simulate(scenarioOf(count), { faults: 'none' })).digest
  performance.clearResourceTimings()
  const first = await digestOf(3)
  await digestOf(260)
  expect(await digestOf(3)).toBe(first)
})
