import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { onTestFinished } from 'vitest'
import { freePort, postgresTool, serverHome } from '../../support/postgres-server.ts'

export const pgbouncer = postgresTool('pgbouncer')

/** Puts a PgBouncer on loopback in front of a database for one test, and gives the URL that goes through it. */
export async function startPgbouncer(url: string, settings: Record<string, string | number> = {}): Promise<string> {
  const target = new URL(url)
  const { directory, user } = serverHome()
  const port = await freePort()
  const all = { listen_addr: '127.0.0.1', listen_port: port, unix_socket_dir: '', auth_type: 'any', ...settings }
  const lines = [
    '[databases]',
    `* = host=127.0.0.1 port=${target.port} user=${target.username}`,
    '[pgbouncer]',
    ...Object.entries(all).map(([name, value]) => `${name} = ${value}`),
  ]
  writeFileSync(join(directory, 'pgbouncer.ini'), lines.join('\n'))
  const child = spawn(pgbouncer ?? 'pgbouncer', ['pgbouncer.ini'], { cwd: directory, ...user })
  const closed = once(child, 'close')
  onTestFinished(async () => {
    child.kill('SIGKILL')
    await closed
    rmSync(directory, { recursive: true, force: true })
  })
  let log = ''
  await new Promise((resolve, reject) => {
    child.stderr.on('data', (text) => {
      log += text
      if (log.includes('process up')) resolve(undefined)
    })
    closed.then(() => reject(new Error(`PgBouncer did not start:\n${log}`)), reject)
  })
  target.port = String(port)
  return target.href
}
