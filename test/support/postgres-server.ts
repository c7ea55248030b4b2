/** A real PostgreSQL of the caller's own, in a temporary directory and on loopback. */
import { execFile, execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import { promisify } from 'node:util'

/** Debian keeps the server's programs off the PATH. */
const DEBIAN_VERSIONS = '/usr/lib/postgresql'

/** The path of a program such as psql or initdb. Under CI a missing one is an error, so that no test is skipped. */
export function postgresTool(name: string): string | undefined {
  const versions = existsSync(DEBIAN_VERSIONS) ? readdirSync(DEBIAN_VERSIONS).sort((a, b) => Number(b) - Number(a)) : []
  const directories = [
    ...versions.map((version) => join(DEBIAN_VERSIONS, version, 'bin')),
    ...(process.env.PATH ?? '').split(delimiter),
    '/usr/sbin',
  ]
  const path = directories.map((directory) => join(directory, name)).find((candidate) => existsSync(candidate))
  if (path !== undefined) return path
  if (process.env.CI) throw new Error(`${name} is not installed`)
  console.warn(`${name} is not installed, so whatever needs it is skipped`)
  return undefined
}

export interface PostgresServer {
  /** On 127.0.0.1, where the user postgres needs no password. */
  readonly port: number
  /** Stops it with no chance to finish anything, as a crash would. Safe to repeat. */
  stop(): Promise<void>
  promote(): Promise<void>
}

/** A new directory, and the user to run a server in it as. Neither PostgreSQL nor PgBouncer will run as root. */
export function serverHome(): { directory: string; user: { uid: number; gid: number } | undefined } {
  const directory = mkdtempSync(join(tmpdir(), 'furlong-postgres-'))
  const idOf = (flag: string): number => Number(execFileSync('id', [flag, 'postgres']))
  const user = process.getuid?.() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined
  if (user) chownSync(directory, user.uid, user.gid)
  return { directory, user }
}

export async function startPostgres(
  settings: Record<string, string | number> = { fsync: 'off' },
  standbyOf?: PostgresServer,
): Promise<PostgresServer> {
  const { directory, user } = serverHome()
  const data = join(directory, 'data')
  const run = (name: string, ...args: string[]): Promise<unknown> =>
    promisify(execFile)(postgresTool(name) ?? name, ['-D', data, ...args], { cwd: directory, ...user })

  const port = await freePort()
  const all = { ...settings, port, listen_addresses: '127.0.0.1', unix_socket_directories: directory, timezone: 'UTC' }
  const options = Object.entries(all).map(([name, value]) => `-c ${name}=${value}`)
  if (standbyOf)
    await run('pg_basebackup', '-h', '127.0.0.1', '-p', `${standbyOf.port}`, '-U', 'postgres', '-R', '-N', '-c', 'fast')
  else await run('initdb', '--locale=C', '--encoding=UTF8', '--auth=trust', '--username=postgres', '--no-sync')
  await run('pg_ctl', '-o', options.join(' '), '-l', join(directory, 'log'), '-w', 'start')
  return {
    port,
    promote: async (): Promise<void> => void (await run('pg_ctl', '-w', 'promote')),
    async stop(): Promise<void> {
      if (!existsSync(directory)) return
      await run('pg_ctl', '-m', 'immediate', '-w', 'stop')
      rmSync(directory, { recursive: true, force: true })
    },
  }
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const address = server.address()
  await once(server.close(), 'close')
  if (address === null || typeof address === 'string') throw new Error('no port was assigned')
  return address.port
}
