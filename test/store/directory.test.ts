import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterEach, beforeEach, expect, test } from 'vitest'
import { createNodeHost } from '../../src/host/node-host.ts'
import { bytesOf, entriesOf, openTestStore } from './support/test-store.ts'

const FILES = ['furlong.data', 'furlong.log-0', 'furlong.log-1']

let root: string
beforeEach(() => {
  root = mkdtempSync(join(tmpdir(), 'furlong-'))
})
afterEach(() => rmSync(root, { recursive: true }))

const open = (directory: string) => openTestStore(createNodeHost(), {}, directory)

test('a database is created with its parents, is small, and keeps its data', async () => {
  const directory = join(root, 'a', 'b')
  const db = await open(directory)
  await db.write((writes) => writes.put(1, 'key', bytesOf('value')))
  await db.close()
  expect(readdirSync(directory).sort()).toEqual(FILES)
  expect(FILES.reduce((total, name) => total + statSync(join(directory, name)).size, 0)).toBeLessThan(64 * 1024)
  const reopened = await open(directory)
  expect(entriesOf(reopened.store.latest, 1)).toEqual([['key', 'value']])
  await reopened.close()
})

test.each(['notes.txt', 'furlong.data'])(
  "a directory that holds someone else's %s is refused untouched",
  async (name) => {
    writeFileSync(join(root, name), 'mine')
    const { mtimeMs } = statSync(root)
    await expect(open(root)).rejects.toMatchObject({ code: '55000', detail: `It holds "${name}".` })
    expect([readdirSync(root), readFileSync(join(root, name), 'utf8')]).toEqual([[name], 'mine'])
    expect(statSync(root).mtimeMs).toBe(mtimeMs)
  },
)

test('a path that is a file is refused', async () => {
  writeFileSync(join(root, 'file'), 'mine')
  await expect(open(join(root, 'file'))).rejects.toMatchObject({ code: '55000' })
  await expect(open(join(root, 'file', 'below'))).rejects.toMatchObject({ code: '55000' })
})

test('incidental files are left alone, and old scratch files are removed', async () => {
  mkdirSync(join(root, 'lost+found'))
  for (const name of ['.DS_Store', '.gitkeep', 'furlong.scratch-7']) writeFileSync(join(root, name), '')
  await (await open(root)).close()
  expect(readdirSync(root).sort()).toEqual(['.DS_Store', '.gitkeep', ...FILES, 'lost+found'])
})

test('a second opener gets 55006 and writes nothing', async () => {
  const db = await open(root)
  const modified = () => ['', ...FILES].map((name) => statSync(join(root, name)).mtimeMs)
  const before = modified()
  await expect(open(root)).rejects.toMatchObject({ code: '55006' })
  expect(modified()).toEqual(before)
  await db.close()
})

test('of several that create one database at once, exactly one does', async () => {
  const outcomes = await Promise.all(Array.from({ length: 6 }, () => open(join(root, 'db')).catch((error) => error)))
  expect(outcomes.filter((outcome) => outcome.code === '55006')).toHaveLength(5)
  await outcomes.find((outcome) => outcome.code === undefined).close()
})

test('a scratch file holds what is appended, and is counted until it is released', async () => {
  const db = await open(root)
  const file = db.store.createScratchFile()
  const bytes = Buffer.alloc(1_200_000, 'abcdefg')
  await db.run(file.append(bytes))
  await db.run(file.append(Buffer.from('end')))
  const target = Buffer.alloc(600_003)
  file.read(600_000, target)
  expect(target.equals(Buffer.concat([bytes.subarray(600_000), Buffer.from('end')]))).toBe(true)
  expect(db.store.tempBytes).toBe(1_200_003)
  file.release()
  await db.close()
  expect(readdirSync(root).sort()).toEqual(FILES)
})
