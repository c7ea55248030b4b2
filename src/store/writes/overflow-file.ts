import { required } from '../../context/invariant.ts'
import { hasCondition } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import { lowerBound } from '../bytes.ts'
import type { ScratchFile } from '../contract.ts'

/** An append that the disk refused. */
interface Piece {
  readonly offset: number
  readonly bytes: Buffer
  /** How much is in memory, up to the end of this piece. */
  readonly keptBytes: number
}

/**
 * A scratch file that keeps in memory what a full disk refuses, so that a large DELETE can still make room.
 * A read must lie within one append.
 */
export class OverflowFile implements ScratchFile {
  readonly #file: ScratchFile
  readonly #allowanceBytes: () => number
  #pieces: Piece[] = []

  /** `allowanceBytes` says how much it may keep in memory. */
  constructor(file: ScratchFile, allowanceBytes: () => number) {
    this.#file = file
    this.#allowanceBytes = allowanceBytes
  }

  get sizeBytes(): number {
    return this.#file.sizeBytes + this.#keptBytes
  }

  get #keptBytes(): number {
    return this.#pieces.at(-1)?.keptBytes ?? 0
  }

  *append(bytes: Uint8Array): Task<void> {
    try {
      yield* this.#file.append(bytes)
    } catch (error) {
      const keptBytes = this.#keptBytes + bytes.length
      if (!hasCondition(error, 'disk_full') || keptBytes > this.#allowanceBytes()) throw error
      this.#pieces.push({ offset: this.sizeBytes, bytes: Buffer.from(bytes), keptBytes })
    }
  }

  read(offset: number, target: Uint8Array): void {
    const pieces = this.#pieces
    const before = pieces[lowerBound(pieces.length, (index) => required(pieces[index], 'a piece').offset <= offset) - 1]
    if (before === undefined || offset >= before.offset + before.bytes.length) {
      this.#file.read(offset - (before?.keptBytes ?? 0), target)
    } else {
      before.bytes.copy(target, 0, offset - before.offset)
    }
  }

  release(): void {
    this.#pieces = []
    this.#file.release()
  }
}
