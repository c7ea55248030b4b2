import type { LobHandle } from '../../actors/index.ts'
import { sqlError } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import { checkBetween, type LobEditor } from '../../sql/types/lob/editor.ts'
import { patternOf, plainBytes, type SqlLob } from './sql-lob.ts'
import { requirePiece } from './streams.ts'

/** A moving position in a BLOB, from 0, before the first byte, to one past the last. */
export class BlobChannel {
  readonly #handle: LobHandle
  #position = 1

  constructor(handle: LobHandle) {
    this.#handle = handle
  }

  getPosition(): Promise<number> {
    return this.#move(function* (_editor, position) {
      return position
    })
  }

  /** A position beyond the end becomes one past the end. Resolves to the new position. */
  setPosition(position: number): Promise<number> {
    return this.#move(function* ({ value }) {
      return Math.min(checkBetween('the position', position, 0), value.length + 1)
    })
  }

  /** Moves to the first occurrence that begins after the position, or to 0. Resolves to the new position. */
  async locate(pattern: Uint8Array | SqlLob<Uint8Array>): Promise<number> {
    const sought = patternOf(this.#handle, pattern)
    return this.#move(function* (editor, position) {
      const value = yield* sought()
      return position > editor.value.length ? 0 : Math.max(0, yield* editor.position(value, position + 1))
    })
  }

  /** Cuts off the byte at the position and all that follow. */
  async trim(): Promise<void> {
    await this.#move(function* (editor, position) {
      if (position === 0) throw sqlError('object_not_in_prerequisite_state', 'cannot trim a blob at position 0')
      yield* editor.truncate(position - 1)
      return position
    })
  }

  /** Up to `length` bytes, and none at the end. */
  async read(length: number): Promise<Uint8Array> {
    let bytes: Uint8Array = new Uint8Array()
    await this.#move(function* (editor, position) {
      bytes = plainBytes(yield* editor.read(position || 1, length))
      return (position || 1) + bytes.length
    })
    return bytes
  }

  /** Overwrites and extends. Resolves to the number of bytes written. */
  async write(bytes: Uint8Array): Promise<number> {
    const piece = requirePiece(bytes)
    let count = 0
    await this.#move(function* (editor, position) {
      count = yield* editor.write(position || 1, piece)
      return (position || 1) + count
    })
    return count
  }

  /** `step` gives the new position. The value may have been cut short since the last. */
  #move(step: (editor: LobEditor, position: number) => Task<number>): Promise<number> {
    return this.#handle.run((editor) => this.#take(step(editor, Math.min(this.#position, editor.value.length + 1))))
  }

  *#take(step: Task<number>): Task<number> {
    this.#position = yield* step
    return this.#position
  }
}
