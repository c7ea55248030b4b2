import { required } from '../../../context/invariant.ts'
import type { Grant } from '../../../context/memory.ts'
import type { Row, Value } from '../../types/type.ts'
import type { Comparator } from '../rows/comparator.ts'

/** The rows of one partition in order, with their groups of peers: rows that the order does not tell apart. */
export class Partition {
  /** Counts the rows, and what is appended to them. */
  readonly grant: Grant
  readonly rows: Row[] = []
  readonly #groupOfRow: number[] = []
  readonly #groupStarts: number[] = []

  constructor(grant: Grant) {
    this.grant = grant
  }

  add(row: Row, comparePeers: Comparator): void {
    const previous = this.rows.at(-1)
    if (previous === undefined || comparePeers(previous, row) !== 0) this.#groupStarts.push(this.rows.length)
    this.#groupOfRow.push(this.#groupStarts.length - 1)
    this.rows.push(row)
  }

  row(index: number): Row {
    return required(this.rows[index], 'a row of the partition')
  }

  value(index: number, position: number): Value {
    return this.rows[index]?.[position] ?? null
  }

  groupOf(index: number): number {
    return this.#groupOfRow[index] ?? 0
  }

  /** Groups beyond either end are empty. */
  startOfGroup(group: number): number {
    return group < 0 ? 0 : (this.#groupStarts[group] ?? this.rows.length)
  }

  startOfPeers(index: number): number {
    return this.startOfGroup(this.groupOf(index))
  }

  endOfPeers(index: number): number {
    return this.startOfGroup(this.groupOf(index) + 1)
  }
}
