/** COPY between the engine and the caller's streams. Neither side runs ahead of the other by more than a batch. */
import { Readable } from 'node:stream'
import { CopyFromRequest, type CopyOutput, CopyToRequest, FetchRequest, type QueryResult } from '../actors/index.ts'
import type { Resource } from '../context/resource.ts'
import { readOptions } from './call.ts'
import { badArgument, COPY_RULES, type CopyOptions } from './options.ts'
import { ask, leaseOf, type Route } from './route.ts'
import { closeCursor, freeOnAbort, requireNotAborted } from './stream.ts'

type Piece = Uint8Array | string

/** The data, whole or in pieces that are cut anywhere. Node's and the web's streams are async iterables. */
export type CopySource = Piece | Iterable<Piece> | AsyncIterable<Piece>

const BATCH_LENGTH = 64 * 1024
const BATCH_PIECES = 1024

export async function copyFrom(
  route: Route,
  statement: string,
  source: CopySource,
  options: CopyOptions | undefined,
): Promise<QueryResult<object>> {
  const pieces = isPiece(source) ? [source] : source
  if (!(Symbol.iterator in Object(pieces) || Symbol.asyncIterator in Object(pieces))) {
    throw badArgument('the source of copyFrom must be a string, bytes, or an iterable or stream of those')
  }
  // A stream may fail, as on a missing file, before the statement's turn has come. Reading it reports that.
  if (source instanceof Readable) source.on('error', () => {})
  const batches = inBatches(pieces)
  const read = async (): Promise<Piece | undefined> => (await batches.next()).value
  try {
    return await ask(route, (reply) => new CopyFromRequest(textOf(statement), read, checked(options), reply))
  } catch (error) {
    // Not awaited, since a source that has stalled would never get that far.
    batches.return(undefined).catch(() => {})
    if (source instanceof Readable) source.destroy()
    throw error
  }
}

export function copyTo(route: Route, statement: string, options: CopyOptions | undefined): Readable {
  return Readable.from(outputOf(route, statement, options), { objectMode: false })
}

async function* outputOf(route: Route, statement: string, given: CopyOptions | undefined): AsyncGenerator<Buffer> {
  const options = checked(given)
  const lease = leaseOf(route)
  let output: CopyOutput | undefined
  let watch: Resource | undefined
  try {
    const opened = await ask<CopyOutput>(lease, (reply) => new CopyToRequest(textOf(statement), options, reply))
    output = opened
    watch = freeOnAbort(options.signal, lease, opened.cursor)
    for (;;) {
      requireNotAborted(options.signal)
      const lines = await ask<string[]>(
        lease,
        (reply) => new FetchRequest(opened.cursor, (_cursor, _options, fetch) => opened.next(fetch), options, reply),
      )
      if (lines.length === 0) return
      yield Buffer.from(lines.join(''))
    }
  } finally {
    watch?.release()
    if (output !== undefined) await closeCursor(lease, output.cursor)
    lease.release()
  }
}

function isPiece(value: unknown): value is Piece {
  return typeof value === 'string' || value instanceof Uint8Array
}

function textOf(statement: string): string {
  if (typeof statement === 'string') return statement
  throw badArgument('a COPY statement must be a string')
}

function checked(options: CopyOptions | undefined): CopyOptions {
  return readOptions(options, COPY_RULES)
}

/** Joins short strings and cuts long pieces, so that the engine neither waits for each line nor chokes on a file. */
async function* inBatches(pieces: Iterable<Piece> | AsyncIterable<Piece>): AsyncGenerator<Piece, undefined> {
  let text = ''
  let count = 0
  for await (const piece of pieces) {
    if (!isPiece(piece)) throw new TypeError('it must give strings or bytes')
    const isShort = typeof piece === 'string' && piece.length < BATCH_LENGTH
    if (isShort) text += piece
    if (isShort && text.length < BATCH_LENGTH && ++count < BATCH_PIECES) continue
    if (isShort || text !== '') yield text
    text = ''
    count = 0
    for (let start = 0; !isShort && start < piece.length; start += BATCH_LENGTH) {
      const end = start + BATCH_LENGTH
      yield typeof piece === 'string' ? piece.slice(start, end) : piece.subarray(start, end)
    }
  }
  if (text !== '') yield text
  return undefined
}
