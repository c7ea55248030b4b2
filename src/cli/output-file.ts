/** Where an export or a dump goes. A file appears only once it is whole and on the disk. */
import { randomUUID } from 'node:crypto'
import { open, realpath, rename, rm, stat } from 'node:fs/promises'
import { describeSystemError } from './errors.ts'
import { type Io, write } from './io.ts'

const BATCH_CHARACTERS = 64 * 1024

/** Without a path, or with `-`, to standard output. */
export async function writeOutput(path: string | undefined, pieces: AsyncIterable<string>, io: Io): Promise<void> {
  const batches = inBatches(pieces, io.stop)
  if (path === undefined || path === '-') {
    for await (const batch of batches) await write(io.stdout, batch)
    return
  }
  try {
    await writeFile(await realpath(path).catch(() => path), batches)
  } catch (error) {
    throw describeSystemError(`cannot write ${path}`, error)
  }
}

async function writeFile(path: string, batches: AsyncIterable<string>): Promise<void> {
  const existing = await stat(path).catch(() => undefined)
  // A device or a pipe must be written, never replaced.
  if (existing !== undefined && !existing.isFile()) {
    await using device = await open(path, 'w')
    for await (const batch of batches) await device.appendFile(batch)
    return
  }
  const unfinished = `${path}.${randomUUID().slice(0, 8)}.unfinished`
  try {
    {
      await using file = await open(unfinished, 'wx', existing?.mode)
      for await (const batch of batches) await file.appendFile(batch)
      await file.sync()
    }
    await rename(unfinished, path)
  } finally {
    await rm(unfinished, { force: true })
  }
}

async function* inBatches(pieces: AsyncIterable<string>, stop: AbortSignal): AsyncIterable<string> {
  let batch = ''
  for await (const piece of pieces) {
    batch += piece
    if (batch.length < BATCH_CHARACTERS) continue
    yield batch
    batch = ''
    stop.throwIfAborted()
  }
  yield batch
}
