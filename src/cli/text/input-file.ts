/** Bytes that can be read more than once. A pipe cannot, so it is kept: in memory, or in a temporary file if long. */
import { randomUUID } from 'node:crypto'
import { existsSync } from 'node:fs'
import { type FileHandle, open, unlink } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { addAbortSignal, pipeline, type Readable } from 'node:stream'
import { createGunzip } from 'node:zlib'
import { describeSystemError, systemCode, UsageError } from '../errors.ts'
import type { Io } from '../io.ts'
import { pgDumpAdvice } from './other-formats.ts'

const PIECE_BYTES = 64 * 1024
const MAX_MEMORY_BYTES = 16 * 1024 * 1024
const GZIP_SIGNATURE = Buffer.from([0x1f, 0x8b])

export interface InputFile extends AsyncDisposable {
  /** What messages call it. */
  readonly name: string
  /** As it is stored, which may be compressed. */
  readonly sizeBytes: number
  read(): AsyncIterable<Buffer>
}

/** `-` is standard input. A gzipped file, whatever its name, gives the bytes inside it. */
export async function openInput(path: string, io: Io): Promise<InputFile> {
  const input = await openBytes(path, io)
  try {
    if (!(await headOf(input, GZIP_SIGNATURE.length)).equals(GZIP_SIGNATURE)) return input
  } catch (error) {
    await input[Symbol.asyncDispose]()
    throw error
  }
  return { ...input, read: () => gunzip(input, io.stop) }
}

/** It is shorter than `sizeBytes` only if the file is. */
export async function headOf(input: InputFile, sizeBytes: number): Promise<Buffer> {
  let head = Buffer.alloc(0)
  for await (const piece of input.read()) {
    head = Buffer.concat([head, piece.subarray(0, sizeBytes - head.length)])
    if (head.length === sizeBytes) break
  }
  return head
}

/** Each reading inflates the file again, which needs no room on disk. */
async function* gunzip(input: InputFile, stop: AbortSignal): AsyncIterable<Buffer> {
  const inflater = addAbortSignal(stop, createGunzip({ chunkSize: PIECE_BYTES }))
  // A failure of either stream destroys the inflater, and so comes out of the loop below.
  pipeline(input.read(), inflater, () => {})
  try {
    yield* inflater
  } catch (error) {
    if (!(error instanceof Error && systemCode(error)?.startsWith('Z_'))) throw error
    throw new UsageError(`${input.name} is gzipped, but damaged or cut short: ${error.message}`)
  }
  // zlib stops without a word at bytes that follow the compressed data.
  if (inflater.bytesWritten < input.sizeBytes) {
    throw new UsageError(`${input.name} is gzipped, but other data follows its first ${inflater.bytesWritten} bytes`)
  }
}

async function openBytes(path: string, { stdin, stop }: Io): Promise<InputFile> {
  const name = path === '-' ? '<stdin>' : path
  try {
    if (path === '-') return await keep(name, stdin, stop)
    if (existsSync(join(path, 'toc.dat'))) throw new UsageError(`${name} ${pgDumpAdvice('directory')}`)
    const handle = await open(path)
    const stats = await handle.stat()
    return stats.isFile() ? fileOf(name, handle, stats.size, stop) : await keep(name, handle.createReadStream(), stop)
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
  if (spool !== undefined) return fileOf(name, spool, sizeBytes, stop)
  return {
    name,
    sizeBytes,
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

function fileOf(name: string, handle: FileHandle, sizeBytes: number, stop: AbortSignal): InputFile {
  return {
    name,
    sizeBytes,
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
