import { MAX_HELD_BYTES } from '../../../context/limits.ts'
import { sqlError } from '../../../context/sql-error.ts'
import type { Row } from '../../types/type.ts'

/** An entry of a `Set`. */
export const KEY_BYTES = 40
const MEASURE_EVERY = 16
const OBJECT_BYTES = 32
const MEASURED_MEMBERS = 16
const MEASURED_DEPTH = 5

/** Estimates the heap that kept rows take, by measuring a few of them. */
export class MemoryBudget {
  readonly #limitBytes: number
  #usedBytes = 0
  #rowBytes = 0
  #rows = 0

  constructor(limitBytes: number) {
    this.#limitBytes = limitBytes
  }

  get isSpent(): boolean {
    return this.#usedBytes > this.#limitBytes
  }

  /** `extraBytes` is for what is kept beside the row. */
  charge(row: Row, extraBytes: number): void {
    if (this.#rows++ % MEASURE_EVERY === 0) this.#rowBytes = sizeOf(row, MEASURED_DEPTH)
    this.#usedBytes += this.#rowBytes + extraBytes
  }

  reset(): void {
    this.#usedBytes = 0
  }
}

/** For rows that cannot move to disk: fails the statement before they exhaust the heap. */
export class HeapGuard {
  readonly #holder: string
  readonly #budget = new MemoryBudget(MAX_HELD_BYTES)

  constructor(holder: string) {
    this.#holder = holder
  }

  charge(row: Row, extraBytes = 8): void {
    this.#budget.charge(row, extraBytes)
    if (!this.#budget.isSpent) return
    throw sqlError('out_of_memory', `${this.#holder} needs more than ${MAX_HELD_BYTES / 2 ** 20} MiB of memory`)
  }
}

function sizeOf(value: unknown, depth: number): number {
  if (typeof value === 'string') return 24 + value.length
  if (typeof value !== 'object' || value === null) return 12
  if (value instanceof Uint8Array) return 3 * OBJECT_BYTES + value.length
  if (depth === 0) return OBJECT_BYTES
  const members: unknown[] = Array.isArray(value) ? value : value instanceof Map ? [...value] : Object.values(value)
  const stride = depth === MEASURED_DEPTH ? 1 : Math.ceil(members.length / MEASURED_MEMBERS)
  let bytes = OBJECT_BYTES
  for (let i = 0; i < members.length; i += stride) bytes += stride * sizeOf(members[i], depth - 1)
  return bytes
}
