/** Streams over a handle. Each step is one of its operations, so they keep no copy that a write could outdate. */

import { Readable, Writable } from 'node:stream'
import type { LentLob, LobHandle } from '../../actors/index.ts'
import { finished, type Task } from '../../context/task.ts'
import { type Chunks, checkBetween, type LobEditor } from '../../sql/types/lob/editor.ts'
import { asPiece, type Piece } from '../../sql/types/lob/intake.ts'
import { badArgument } from '../options.ts'

const WRITE_BUFFER_BYTES = 256 * 1024

interface Range {
  at: number
  readonly end: number
}

function rangeIn(length: number, position: unknown, count: unknown): Range {
  const at = checkBetween('the position', position, 1, length + 1) - 1
  return { at, end: count === undefined ? Infinity : at + checkBetween('the length', count, 0, length - at) }
}

/** Checks the range at once, unless earlier operations have yet to decide the length. */
function rangeWhenKnown(handle: LobHandle, position: unknown, count: unknown): () => Range {
  const check = (): Range => rangeIn(handle.value.length, position, count)
  let range = handle.pending === undefined ? check() : undefined
  return () => {
    range ??= check()
    return range
  }
}

/** The end of its handle destroys it with an error, which must not end the process if nobody is listening. */
function tiedTo<S extends Readable | Writable>(handle: LobHandle, stream: S): S {
  const watch = handle.watchStream(stream)
  stream.once('close', () => watch.release())
  stream.on('error', () => {})
  return stream
}

export function readableOver(handle: LobHandle, position: unknown, count: unknown): Readable {
  const rangeOf = rangeWhenKnown(handle, position, count)
  function* next(editor: LobEditor): Task<Buffer | null> {
    const range = rangeOf()
    const end = Math.min(range.end, editor.value.length)
    if (range.at >= end) return null
    const piece = editor.pieceAt(range.at, end)
    range.at += piece.length
    return piece.bytes
  }
  const stream: Readable = new Readable({
    highWaterMark: 0,
    read(): void {
      handle.run(next).then(
        (bytes) => stream.push(bytes),
        (error: Error) => stream.destroy(error),
      )
    },
  })
  return tiedTo(handle, stream)
}

/** Reads a copy, so that it depends neither on the handle nor on its transaction. */
export function lastingStreamOver(handle: LobHandle, position: unknown, count: unknown): ReadableStream<Uint8Array> {
  const open = (): { loan: LentLob; source: Readable; pieces: AsyncIterator<Buffer> } => {
    rangeIn(handle.value.length, position, count)
    const loan = handle.lend()
    const source = readableOver(loan.handle, position, count).once('close', () => loan.release())
    return { loan, source, pieces: source[Symbol.asyncIterator]() }
  }
  const opened = handle.pending === undefined ? Promise.resolve(open()) : handle.run(() => finished(open()))
  return new ReadableStream(
    {
      start: () => opened,
      async pull(controller): Promise<void> {
        const { loan, pieces } = await opened
        loan.noteRead()
        const { done, value } = await pieces.next()
        if (done) controller.close()
        else controller.enqueue(value)
      },
      cancel: async (): Promise<void> => void (await opened).source.destroy(),
    },
    { highWaterMark: 0 },
  )
}

export function writableOver(handle: LobHandle, position: unknown): Writable {
  const rangeOf = rangeWhenKnown(handle, position, undefined)
  if (handle.pending === undefined) handle.requireWritable()
  const intake = handle.createIntake()
  const write = (chunks: Chunks, done: (error?: Error) => void): void => {
    const writing = handle.run(function* (editor) {
      const range = rangeOf()
      range.at += yield* editor.writeChunks(range.at + 1, chunks)
    })
    writing.then(() => done(), done)
  }
  function* chunksOf(writes: readonly { chunk: unknown; encoding: BufferEncoding }[]): Chunks {
    for (const [index, { chunk, encoding }] of writes.entries()) {
      yield* intake.take(pieceOf(chunk, encoding), index === writes.length - 1 ? 'all' : 'full')
    }
  }
  const stream = new Writable({
    highWaterMark: WRITE_BUFFER_BYTES,
    // Node would turn a lone surrogate, or half of a pair, into U+FFFD.
    decodeStrings: false,
    writev: (writes, done) => write(chunksOf(writes), done),
    final: (done) => write(intake.end(), done),
  })
  return tiedTo(handle, stream)
}

function pieceOf(chunk: unknown, encoding: BufferEncoding): Piece {
  return typeof chunk === 'string' && !/^utf-?8$/i.test(encoding) ? Buffer.from(chunk, encoding) : requirePiece(chunk)
}

export function requirePiece(value: unknown): Piece {
  const piece = asPiece(value)
  if (piece === undefined) throw badArgument('the data must be a Uint8Array or a string')
  return piece
}
