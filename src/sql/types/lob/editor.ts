/** What can be done through a handle or a locator. Positions start at 1, and a change that fails changes nothing. */
import { MAX_LOB_READ_BYTES } from '../../../context/limits.ts'
import { ResourceScope } from '../../../context/resource.ts'
import { sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import { Draft } from '../../../store/lob/draft.ts'
import { Holds, type LobStore } from '../../../store/lob/lob-store.ts'
import type { Chunk, Lob } from '../../../store/lob/node.ts'
import { byteOffsetOf, overwrite, pieceAt, readRange, slice } from '../../../store/lob/rope.ts'
import { search } from '../../../store/lob/search.ts'
import { Intake, type Piece } from './intake.ts'
import type { LobKind } from './kind.ts'

/** What an `Intake` gives, and `writeChunks` takes. */
export type Chunks = Iterable<Chunk>

/** Gives `number` back if it is a whole number from `low` to `high`. */
export function checkBetween(name: string, number: unknown, low: number, high: number = Infinity): number {
  const value = typeof number === 'bigint' ? Number(number) : number
  if (typeof value === 'number' && Number.isInteger(value) && value >= low && value <= high) return value
  const given = typeof value === 'number' ? value : `a value of type ${typeof value}`
  const range = high === Infinity ? `${low} or more` : `from ${low} to ${high}`
  throw sqlError('invalid_parameter_value', `${name} must be a whole number ${range}, not ${given}`)
}

/** Serves one operation, and owns what that needs only while it runs. */
export class LobEditor extends ResourceScope {
  readonly kind: LobKind
  readonly store: LobStore
  readonly #draft: Draft
  readonly #requireWritable: () => void

  constructor(kind: LobKind, store: LobStore, draft: Draft, requireWritable: () => void) {
    super()
    this.kind = kind
    this.store = store
    this.#draft = draft
    this.#requireWritable = requireWritable
  }

  get value(): Lob {
    return this.#draft.value
  }

  /** Turns a position, which may be one past the end, into an offset. */
  offsetOf(position: unknown): number {
    return checkBetween('the position', position, 1, this.value.length + 1) - 1
  }

  read(position: unknown, count: unknown): Task<Buffer> {
    const { store, value } = this
    const start = this.offsetOf(position)
    const end = Math.min(value.length, start + checkBetween('the length', count, 0))
    if (byteOffsetOf(store, value, end) - byteOffsetOf(store, value, start) > MAX_LOB_READ_BYTES) {
      throw sqlError('program_limit_exceeded', `cannot read more than ${MAX_LOB_READ_BYTES / 2 ** 20} MiB at once`, {
        hint: 'Read it with readable(), or in parts.',
      })
    }
    return readRange(store, value, start, end)
  }

  /** The stored piece that starts at the offset `start`, cut short at `end`. It is not copied. */
  pieceAt(start: number, end: number): Chunk {
    return pieceAt(this.store, this.value, start, end)
  }

  /** Gives how many units it wrote. */
  write(position: unknown, piece: Piece): Task<number> {
    return this.writeChunks(position, new Intake(this.store, this.kind).end(piece))
  }

  *writeChunks(position: unknown, chunks: Chunks): Task<number> {
    this.#requireWritable()
    const start = this.offsetOf(position)
    const part = this.own(new Draft(this.store))
    for (const chunk of chunks) yield* part.append(chunk)
    yield* this.#replace(overwrite(this.store, this.value, start, part.value))
    return part.value.length
  }

  truncate(length: unknown): Task<void> {
    this.#requireWritable()
    return this.#replace(slice(this.store, this.value, 0, checkBetween('the length', length, 0, this.value.length)))
  }

  /** -1 if it is absent. */
  *position(pattern: Lob, start: unknown): Task<number> {
    this.own(new Holds(this.store).add(pattern))
    const found = yield* search(this.store, this.value, pattern, this.offsetOf(start))
    return found < 0 ? found : found + 1
  }

  *#replace(value: Lob): Task<void> {
    if (value.memoryBytes <= this.store.sizes.spillBytes) return this.#draft.set(value)
    const next = this.own(new Draft(this.store, value))
    yield* next.spillIfLarge()
    this.#draft.set(next.value)
  }
}
