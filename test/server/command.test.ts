import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { PassThrough } from 'node:stream'
import { expect, test } from 'vitest'
import { runCommand } from '../../src/cli/command.ts'
import { openTestDatabase, testDirectory } from '../support/database.ts'
import { connectPg } from './support/server.ts'

function start(...args: string[]) {
  const stopper = new AbortController()
  const io = { stdin: new PassThrough(), stdout: new PassThrough(), stderr: new PassThrough(), stop: stopper.signal }
  return { ...io, stopper, done: runCommand(['serve', ...args], io) }
}

test('furlong serve keeps what was committed, and rolls back the rest when it is stopped', async () => {
  const [directory, passwordFile] = [testDirectory(), join(testDirectory(), 'password')]
  writeFileSync(passwordFile, 'secret\r\n')
  const { stdout, stopper, done } = start(directory, '--port', '0', '--password-file', passwordFile)
  const port = Number(/^listening on 127\.0\.0\.1 port (\d+)\n$/.exec(String(await once(stdout, 'data')))?.[1])
  const address = { host: '127.0.0.1', port, user: 'app' }
  await expect(connectPg({ ...address, password: 'wrong' })).rejects.toMatchObject({ code: '28P01' })
  const client = await connectPg({ ...address, password: 'secret' })
  await client.query('create table t as select 1 as n')
  await client.query('begin; insert into t values (2)')
  stopper.abort()
  expect(await done).toBe(0)
  const db = await openTestDatabase(directory)
  expect((await db.query('table t')).rows).toEqual([{ n: 1 }])
})

test.each([
  [['--port', 'x'], 'the port must be a number'],
  [['--port', '70000'], 'from 0 to 65535'],
  [['--tls-cert', 'package.json'], 'go together'],
  [['--password-file', 'missing'], 'cannot read missing'],
  [['--password', 'x'], "Unknown option '--password'"],
])('furlong serve %j is a mistake', async (args, message) => {
  const { stderr, done } = start(testDirectory(), ...args)
  expect(await done).toBe(2)
  expect(String(stderr.read())).toContain(message)
})
