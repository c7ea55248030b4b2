/** `npm run bench:lob -- [GiB]`: streams one value in and out, and does the same with a plain file. */
import assert from 'node:assert/strict'
import { createHash, randomBytes } from 'node:crypto'
import { createReadStream, createWriteStream, mkdtempSync, rmSync } from 'node:fs'
import { open as openFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { monitorEventLoopDelay } from 'node:perf_hooks'
import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { type Database, open, type SqlBlob } from '../dist/index.js'

const MiB = 2 ** 20
/** As a socket gives them. */
const PIECE_BYTES = 64 * 1024

const sizeBytes = Math.round(Number(process.argv[2] ?? 5) * 2 ** 30)
assert(sizeBytes > 0, 'the size is a number of GiB')
const noise = randomBytes(PIECE_BYTES)

/** Each piece is new memory, and holds its own offset, so that one out of place changes the hash. */
function source(): Readable {
  let offset = 0
  return new Readable({
    read(): void {
      const piece = Buffer.from(noise)
      piece.writeDoubleLE(offset)
      this.push(offset < sizeBytes ? piece.subarray(0, sizeBytes - offset) : null)
      offset += PIECE_BYTES
    },
  })
}

async function discard(stream: Readable): Promise<void> {
  let count = 0
  for await (const piece of stream) count += piece.length
  assert.equal(count, sizeBytes)
}

async function hashOf(stream: Readable): Promise<string> {
  const hash = createHash('sha256')
  for await (const piece of stream) hash.update(piece)
  return hash.digest('hex')
}

/** In MiB a second. */
async function speedOf(work: () => Promise<unknown>): Promise<number> {
  const startMs = performance.now()
  await work()
  return sizeBytes / MiB / ((performance.now() - startMs) / 1000)
}

function readBack<T>(db: Database, consume: (stream: Readable) => Promise<T>): Promise<T> {
  return db.transaction(async (tx) => {
    const [row] = (await tx.query<{ body: SqlBlob }>('select body from file')).rows
    assert(row !== undefined)
    return consume(row.body.readable())
  })
}

interface Speeds {
  readonly write: number
  readonly read: number
}

/** Hashing has a pass of its own: it is slower than either side, and would hide the difference. */
async function measureFurlong(directory: string): Promise<Speeds> {
  await using db = await open(directory)
  await db.exec('create table file (body blob)')
  const startBytes = process.memoryUsage.rss()
  const delay = monitorEventLoopDelay({ resolution: 1 })
  delay.enable()
  const write = await speedOf(() => db.query('insert into file values ($1)', [source()]))
  const read = await speedOf(() => readBack(db, discard))
  delay.disable()
  const hash = await readBack(db, hashOf)
  const growthBytes = process.resourceUsage().maxRSS * 1024 - startBytes
  assert.equal(hash, await hashOf(source()))
  console.log(`${(sizeBytes / MiB).toFixed(0)} MiB in and out, with equal hashes: ${hash}`)
  console.log(`resident memory grew by at most ${(growthBytes / MiB).toFixed(0)} MiB`)
  console.log(
    `event loop delay: ${(delay.percentile(99) / 1e6).toFixed(1)} ms at p99, ${(delay.max / 1e6).toFixed(1)} ms at most`,
  )
  return { write, read }
}

async function measureFile(path: string): Promise<Speeds> {
  const write = await speedOf(async () => {
    await pipeline(source(), createWriteStream(path, { highWaterMark: MiB }))
    await using file = await openFile(path, 'r+')
    await file.datasync()
  })
  return { write, read: await speedOf(() => discard(createReadStream(path, { highWaterMark: 256 * 1024 }))) }
}

const directory = mkdtempSync(join(tmpdir(), 'furlong-bench-'))
try {
  // On a virtual machine the first use of so much file cache is slow, whoever makes it.
  await measureFile(join(directory, 'plain'))
  rmSync(join(directory, 'plain'))
  const furlong = await measureFurlong(join(directory, 'database'))
  rmSync(join(directory, 'database'), { recursive: true })
  const file = await measureFile(join(directory, 'plain'))
  for (const step of ['write', 'read'] as const) {
    const speeds = `Furlong ${furlong[step].toFixed(0)} MiB/s, plain file ${file[step].toFixed(0)} MiB/s`
    console.log(`${step}: ${speeds}, ratio ${(furlong[step] / file[step]).toFixed(2)}`)
  }
} finally {
  rmSync(directory, { recursive: true, force: true })
}
