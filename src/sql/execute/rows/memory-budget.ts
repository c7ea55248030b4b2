import type { Row } from '../../types/type.ts'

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
