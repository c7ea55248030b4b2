import type { Readable, Writable } from 'node:stream'
import { handleBehind, type LobHandle } from '../../actors/index.ts'
import { type Task, waitFor } from '../../context/task.ts'
import type { LobEditor } from '../../sql/types/lob/editor.ts'
import { readOptions } from '../call.ts'
import { COPY_RULES, type QueryOptions } from '../options.ts'
import { lastingStreamOver, readableOver, requirePiece, writableOver } from './streams.ts'

/** What BLOBs and CLOBs have in common. Positions start at 1, and count bytes or code points. */
export abstract class SqlLob<Value> implements AsyncDisposable {
  readonly #handle: LobHandle

  protected constructor(handle: LobHandle) {
    this.#handle = handle
  }

  /** What the routines of schema `sysibm` take; -1 for a handle that is detached. */
  get locator(): number {
    return this.#handle.locator
  }

  length(): Promise<number> {
    return this.#handle.run(function* ({ value }) {
      return value.length
    })
  }

  /** Where `pattern` first occurs from `start` on, or -1. */
  async position(
    pattern: Value | this,
    start: number = 1,
    options?: Pick<QueryOptions, 'signal' | 'timeout'>,
  ): Promise<number> {
    const sought = patternOf(this.#handle, pattern)
    return this.#handle.run(
      function* (editor) {
        return yield* editor.position(yield* sought(), start)
      },
      readOptions(options, COPY_RULES),
    )
  }

  truncate(length: number): Promise<void> {
    return this.#handle.run((editor) => editor.truncate(length))
  }

  /**
   * A stream of Buffers; a CLOB's are UTF-8, and end between characters. Without `length` it reads to the end.
   *
   * @example
   * const blob = await tx.createBlob()
   * await pipeline(blob.readable(), createWriteStream('copy.bin'))
   */
  readable(position: number = 1, length?: number): Readable {
    return readableOver(this.#handle, position, length)
  }

  /**
   * A web stream of the value as it is now, which goes on after its transaction has ended. Read it to its end, or cancel it.
   *
   * @example
   * const body = await db.transaction(async (tx) => (await tx.createBlob()).stream())
   * const response = new Response(body)
   */
  stream(position: number = 1, length?: number): ReadableStream<Uint8Array> {
    return lastingStreamOver(this.#handle, position, length)
  }

  /** A stream that overwrites and extends this copy from `position` on. */
  writable(position: number = 1): Writable {
    return writableOver(this.#handle, position)
  }

  /** Ends the handle after the calls made so far, and destroys its open streams. */
  async free(): Promise<void> {
    const { pending } = this.#handle
    if (pending !== undefined) await pending
    this.#handle.end()
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.free()
  }
}

/** Takes a value as it is now, and another handle as its calls so far will leave it. */
export function patternOf(handle: LobHandle, pattern: unknown): () => Task<LobHandle['value']> {
  const other = handleBehind(pattern)
  const pending = other?.pending
  const given = other ?? { copy: handle.copyOf(requirePiece(pattern)) }
  return function* () {
    if (pending !== undefined) yield* waitFor(pending, 'the pattern', true)
    return 'copy' in given ? given.copy : given.valueFor(handle.kind, handle.attachment?.lobs)
  }
}

export function cloneOf(handle: LobHandle): Promise<LobHandle> {
  return handle.run(function* () {
    return handle.clone()
  })
}

export function readWhole(editor: LobEditor): Task<Buffer> {
  return editor.read(1, editor.value.length)
}

/** The same memory as a plain `Uint8Array`, which is what a bytea is too. */
export function plainBytes({ buffer, byteOffset, length }: Buffer): Uint8Array {
  return new Uint8Array(buffer, byteOffset, length)
}
