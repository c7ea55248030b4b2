/** Bytes that can be read more than once. A pipe cannot, so it is kept: in memory, or in a temporary file if long. */
import { randomUUID } from 'node:crypto'
import { type FileHandle, open, unlink } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { addAbortSignal, type Readable } from 'node:stream'
import { describeSystemError } from '../errors.ts'
import type { Io } from '../io.ts'

const PIECE_BYTES = 64 * 1024
const MAX_MEMORY_BYTES = 16 * 1024 * 1024

export interface InputFile extends AsyncDisposable {
  /** What messages call it. */
  readonly name: string
  read(): AsyncIterable<Buffer>
}

/** `-` is standard input. */
export async function openInput(path: string, { stdin, stop }: Io): Promise<InputFile> {
  const name = path === '-' ? '<stdin>' : path
  try {
    if (path === '-') return await keep(name, stdin, stop)
    const handle = await open(path)
    return (await handle.stat()).isFile()
      ? fileOf(name, handle, stop)
      : await keep(name, handle.createReadStream(), stop)
  } catch (error) {
    throw describeSystemError(`cannot read ${name}`, error)
  }
}

async function keep(name: string, stream: Readable, stop: AbortSignal): Promise<InputFile> {
  const pieces: Buffer[] = []
  let sizeBytes = 0
  let spool: FileHandle | undefined
  for await (const piece of addAbortSignal(stop, stream)) {
    pieces.push(piece)
    sizeBytes += piece.length
    if (sizeBytes <= MAX_MEMORY_BYTES) continue
    spool ??= await createSpool()
    await spool.appendFile(Buffer.concat(pieces.splice(0)))
  }
  if (spool !== undefined) return fileOf(name, spool, stop)
  return {
    name,
    async *read(): AsyncIterable<Buffer> {
      yield* pieces
    },
    async [Symbol.asyncDispose](): Promise<void> {},
  }
}

/** It has no name once it is open, so it goes with the process however that ends. */
async function createSpool(): Promise<FileHandle> {
  const path = join(tmpdir(), `furlong-${randomUUID()}`)
  const handle = await open(path, 'ax+', 0o600)
  await unlink(path)
  return handle
}

function fileOf(name: string, handle: FileHandle, stop: AbortSignal): InputFile {
  return {
    name,
    async *read(): AsyncIterable<Buffer> {
      for (let position = 0; ; ) {
        stop.throwIfAborted()
        const { buffer, bytesRead } = await handle
          .read(Buffer.allocUnsafe(PIECE_BYTES), 0, PIECE_BYTES, position)
          .catch((error: unknown) => Promise.reject(describeSystemError(`cannot read ${name}`, error)))
        if (bytesRead === 0) return
        position += bytesRead
        yield buffer.subarray(0, bytesRead)
      }
    },
    [Symbol.asyncDispose]: () => handle.close(),
  }
}
