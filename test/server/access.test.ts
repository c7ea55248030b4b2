/** Who gets in, and how. */
import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { linkSync, readdirSync, readFileSync, renameSync } from 'node:fs'
import { createServer, Server } from 'node:net'
import { join } from 'node:path'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import type { LogEntry } from '../../src/index.ts'
import { serve } from '../../src/server/index.ts'
import { openTestDatabase, testDirectory } from '../support/database.ts'
import { postgresTool } from '../support/postgres-server.ts'
import { int32, message, query, sslRequest, startup } from './support/messages.ts'
import { openSocket } from './support/raw-client.ts'
import { connectPg, startServer } from './support/server.ts'
import { runTool } from './support/tools.ts'

const PSQL = postgresTool('psql')
const OPENSSL = postgresTool('openssl')

describe('serve', () => {
  /** Makes sure that no mistake in the server can open a port to the network. */
  function forbidListening() {
    const listen = vi.spyOn(Server.prototype, 'listen').mockImplementation(() => {
      throw new Error('not in this test')
    })
    onTestFinished(() => listen.mockRestore())
    return listen
  }

  test('refuses any address but loopback without a password, before it listens', async () => {
    const db = await openTestDatabase()
    const listen = forbidListening()
    for (const host of ['0.0.0.0', '::', '192.0.2.1', '::ffff:192.0.2.1']) {
      await expect(serve(db, { host })).rejects.toMatchObject({
        code: '22023',
        message: expect.stringContaining('password is required'),
      })
    }
    await expect(serve(db, { host: '' })).rejects.toThrow('option "host"')
    await expect(serve(db, { host: '0.0.0.0', password: '' })).rejects.toThrow('option "password"')
    expect(listen).not.toHaveBeenCalled()
  })

  test("chooses loopback and PostgreSQL's port", async () => {
    const listen = forbidListening()
    await expect(serve(await openTestDatabase())).rejects.toThrow('not in this test')
    expect(listen).toHaveBeenCalledExactlyOnceWith(expect.objectContaining({ host: '127.0.0.1', port: 5432 }))
  })

  test('rejects what it cannot use, and then holds no port', async () => {
    const { db, server } = await startServer()
    const { port } = server
    await expect(serve(db, { port })).rejects.toMatchObject({ code: '55006' })
    await expect(serve(db, { port: 0, tls: {} })).rejects.toThrow('option "tls"')
    await expect(serve(db, { port: 0, tls: { key: 'x', cert: 'y' } })).rejects.toThrow('cannot be used')
    await server.close()
    await expect(serve(db, { port, socketDir: join(testDirectory(), 'missing') })).rejects.toThrow('cannot listen')
    await expect(serve(db, { port, socketDir: join(testDirectory(), 'x'.repeat(100)) })).rejects.toThrow('longer than')
    await (await serve(db, { port })).close()
  })

  test('listens on a Unix socket, in place of one that was left behind', async () => {
    const { db, server, address } = await startServer()
    await server.close()
    const socketDir = testDirectory()
    const [live, left] = [join(socketDir, 'live'), join(socketDir, 'left')]
    const earlier = createServer().listen(live)
    await once(earlier, 'listening')
    linkSync(live, left)
    await once(earlier.close(), 'close')
    renameSync(left, join(socketDir, `.s.PGSQL.${server.port}`))
    const second = await serve(db, { port: server.port, socketDir })
    const client = await connectPg({ ...address, host: socketDir })
    expect((await client.query('select 1 as n')).rows).toEqual([{ n: 1 }])
    await second.close()
    expect(readdirSync(socketDir)).toEqual([])
  })
})

describe('logging in', () => {
  test('takes the right user and password, and tells nothing of which was wrong', async () => {
    const logged: LogEntry[] = []
    const { address } = await startServer(
      { user: 'app', password: 'sésame' },
      { logger: (entry) => logged.push(entry) },
    )
    await connectPg({ ...address, password: 'sésame' })
    for (const [user, password] of [
      ['app', 'sesame'],
      ['eve', 'sésame'],
    ]) {
      const refusal = { severity: 'FATAL', code: '28P01', message: `password authentication failed for user "${user}"` }
      await expect(connectPg({ ...address, user, password })).rejects.toMatchObject(refusal)
    }
    expect(logged.map(({ code }) => code)).toEqual(['28P01', '28P01'])
    expect(JSON.stringify(logged)).not.toContain('same')
  })

  test('runs nothing before the password', async () => {
    const { address } = await startServer({ password: 'secret' })
    const { until } = await openSocket(address.port)
    expect(await until('', startup({ user: 'app' }), query('select 1'))).toBe('R, FATAL 08P01')
  })

  test.skipIf(!PSQL)('normalises a password as psql does, where that is installed', async () => {
    const { address } = await startServer({ password: 'ﬁ\u00ad\u00a0e\u0301' })
    expect(await runTool(PSQL, address, ['-XAtc', 'select 1'], { PGPASSWORD: 'fi é' })).toMatchObject({ stdout: '1\n' })
  })

  test.each([
    ['another user', startup({ user: 'eve' }), 'FATAL 28000'],
    ['no user', startup({}), 'FATAL 28000'],
    ['an unknown setting', startup({ user: 'app', colour: 'red' }), 'R, FATAL 42704'],
    ['an encoding', startup({ user: 'app', client_encoding: 'LATIN1' }), 'R, FATAL 0A000'],
    ['an old protocol', startup({ user: 'app' }, 0x20000), 'FATAL 0A000'],
    ['HTTP', Buffer.from('POST / HTTP/1.1\r\n\r\n'), 'FATAL 08P01'],
    ['a long message', int32(10_001), 'FATAL 08P01'],
  ])('refuses %s', async (_, bytes, expected) => {
    const { address } = await startServer({ user: 'app' })
    expect(await (await openSocket(address.port)).until('', bytes)).toBe(expected)
  })

  test('tells a newer client which protocol to speak', async () => {
    const { address } = await startServer()
    const { replies } = await openSocket(address.port)
    const [first, ...rest] = await replies('Z', startup({ user: 'app', '_pq_.x': '1' }, 0x30002))
    expect(first).toEqual({ type: 'v', body: message('', int32(0x30000), int32(1), '_pq_.x').subarray(4) })
    expect(rest.at(-1)?.type).toBe('Z')
  })

  test('has a time limit', async () => {
    const { address } = await startServer({ loginTimeout: 20 })
    expect(await (await openSocket(address.port)).until('', Buffer.of(0))).toBe('FATAL 57014')
  })

  test("counts towards the database's sessions", async () => {
    const { address } = await startServer({}, { maxSessions: 1 })
    await connectPg(address)
    await expect(connectPg(address)).rejects.toMatchObject({ code: '53300' })
  })
})

describe.skipIf(!OPENSSL)('TLS, where openssl is installed to make a certificate', () => {
  async function start() {
    const [keyFile, certFile] = [join(testDirectory(), 'key.pem'), join(testDirectory(), 'cert.pem')]
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=127.0.0.1'.split(
      ' ',
    )
    const names = ['-addext', 'subjectAltName=IP:127.0.0.1']
    execFileSync(OPENSSL ?? '', [...request, ...names, '-keyout', keyFile, '-out', certFile], { stdio: 'pipe' })
    const tls = { key: readFileSync(keyFile), cert: readFileSync(certFile) }
    const { db, address } = await startServer({ tls, password: 'secret' })
    return { db, address: { ...address, password: 'secret' }, certFile, ssl: { ca: tls.cert } }
  }

  test('carries queries, and is required', async () => {
    const { address, ssl } = await start()
    const client = await connectPg({ ...address, ssl })
    const { rowCount } = await client.query('select left($1, 1000) from generate_series(1, 3000)', ['x'.repeat(1e6)])
    expect(rowCount).toBe(3000)
    await expect(connectPg(address)).rejects.toMatchObject({ code: '28000' })
    await expect(connectPg({ ...address, ssl: true })).rejects.toThrow(/self.signed/)
  })

  test('unwinds a session whose socket drops', async () => {
    const { db, address, ssl } = await start()
    const client = await connectPg({ ...address, ssl })
    await client.query('begin; create table t ()')
    client.connection.stream.destroy()
    await expect.poll(async () => (await db.inspect()).sessions).toEqual([])
  })

  test('accepts nothing in the clear once it is asked for', async () => {
    const { address } = await start()
    const early = await openSocket(address.port)
    expect(await early.until('', sslRequest, startup({ user: 'app' }))).toBe('FATAL 08P01')
    const { socket } = await openSocket(address.port)
    socket.write(sslRequest)
    expect(String(await once(socket, 'data'))).toBe('S')
    socket.write(startup({ user: 'app' }))
    await once(socket, 'close')
  })

  test.skipIf(!PSQL)('is verified by psql', async () => {
    const { address, certFile } = await start()
    const env = { PGPASSWORD: 'secret', PGSSLMODE: 'verify-full', PGSSLROOTCERT: certFile }
    expect((await runTool(PSQL, address, ['-Xc', '\\conninfo'], env)).stdout).toContain('SSL connection')
  })
})
