import { spawn } from 'node:child_process'
import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { request } from 'node:http'
import { expect, onTestFinished, test } from 'vitest'
import { openTestDatabase, testDirectory } from '../support/database.ts'
import { buildProgram } from '../support/program.ts'
import { first, inPieces, lobFileBytes, MiB, sample } from './support.ts'

const digest = (bytes) => createHash('sha1').update(bytes).digest('hex')

test('the file store takes uploads, serves ranges, and forgets an upload that is cut off', async () => {
  const directory = testDirectory()
  const server = spawn(process.execPath, [buildProgram('examples/file-store.mjs'), directory, '0'])
  onTestFinished(() => void server.kill('SIGKILL'))
  const [origin] = /http:\S+/.exec(String(await once(server.stdout, 'data')))
  const film = sample(3 * MiB)
  const get = async (range) => {
    const response = await fetch(`${origin}/film`, { headers: range ? { range } : {} })
    return [response.status, response.headers.get('content-range'), digest(Buffer.from(await response.arrayBuffer()))]
  }

  const put = await fetch(`${origin}/film`, { method: 'PUT', body: inPieces(film, 100_000), duplex: 'half' })
  expect(put.status).toBe(204)
  expect(await get()).toEqual([200, null, digest(film)])
  expect(await get('bytes=262140-262149')).toEqual([
    206,
    'bytes 262140-262149/3145728',
    digest(film.subarray(262_140, 262_150)),
  ])
  expect(await get('bytes=-2')).toEqual([206, 'bytes 3145726-3145727/3145728', digest(film.subarray(-2))])
  expect(await get('bytes=3145728-')).toEqual([416, 'bytes */3145728', digest('')])
  expect(await (await fetch(origin)).json()).toMatchObject([{ path: '/film', size: film.length }])

  const storedBytes = lobFileBytes(directory)
  const cutOff = request(`${origin}/half`, { method: 'PUT' }).on('error', () => {})
  cutOff.write(film)
  await expect.poll(() => lobFileBytes(directory), { timeout: 10_000 }).toBeGreaterThan(storedBytes + MiB)
  cutOff.destroy()
  await once(server.stderr, 'data')
  expect((await fetch(`${origin}/half`)).status).toBe(404)
  expect((await fetch(`${origin}/film`, { method: 'DELETE' })).status).toBe(204)

  server.kill('SIGTERM')
  await once(server, 'exit')
  expect(lobFileBytes(directory)).toBe(0)
  expect(await first(await openTestDatabase(directory), 'select count(*) from file')).toBe(0)
})
