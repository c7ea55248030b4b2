/** Rows travel in batches, which are bounded by their weight as well as by their number. */
import { SMALL_BYTES } from '../../../context/memory.ts'
import { ARRAY_BYTES, canBeLarge, sizeOf } from '../../types/size.ts'
import type { Row, SqlType } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { BATCH_BYTES, BATCH_ROWS } from '../operator.ts'

/** A whole batch of these is within a batch's weight. */
export const LIGHT_ROW_BYTES: number = BATCH_BYTES / BATCH_ROWS

/** Tells how much the large values of a row weigh, roughly and at little cost. */
export type Bulk = (row: Row) => number

/** Undefined if none of these columns can be large, so that narrow rows are never weighed. */
export function bulkOf(layout: readonly { readonly type: SqlType }[]): Bulk | undefined {
  const positions = layout.flatMap(({ type }, position) => (canBeLarge(type) ? position : []))
  if (positions.length === 0) return undefined
  return (row) => {
    let bytes = ARRAY_BYTES
    for (let index = 0; index < positions.length; index++) {
      const value = row[positions[index] ?? 0] ?? null
      bytes += typeof value === 'string' ? value.length : sizeOf(value)
    }
    return bytes
  }
}

/** Whether a batch of this weight should take no more rows. */
export function isHeavyEnough(bytes: number, execution: Execution): boolean {
  return bytes >= SMALL_BYTES / 2 && (bytes >= BATCH_BYTES || execution.memory.isShort)
}

/** Gathers one batch after another. */
export class Batch {
  readonly #bulk: Bulk | undefined
  readonly #execution: Execution
  #rows: Row[] = []
  #bytes = 0

  constructor(bulk: Bulk | undefined, execution: Execution) {
    this.#bulk = bulk
    this.#execution = execution
  }

  get length(): number {
    return this.#rows.length
  }

  /** True when it is time to `take` the rows. */
  add(row: Row, wanted: number = BATCH_ROWS): boolean {
    if (this.#bulk !== undefined) this.#bytes += this.#bulk(row)
    return this.#rows.push(row) >= wanted || isHeavyEnough(this.#bytes, this.#execution)
  }

  take(): Row[] {
    const rows = this.#rows
    if (this.#bytes > SMALL_BYTES) this.#execution.memory.carry(this.#bytes)
    this.#rows = []
    this.#bytes = 0
    return rows
  }
}
