/** Gives the large objects of one table's rows their stored form, and counts the references to those outside the row. */

import { required } from '../../../../context/invariant.ts'
import type { Eventual, Task } from '../../../../context/task.ts'
import type { Key } from '../../../../store/contract.ts'
import { Block, Chunk, isLob, type Lob } from '../../../../store/lob/node.ts'
import { readRange } from '../../../../store/lob/rope.ts'
import type { Row, Value } from '../../../types/type.ts'
import type { Execution } from '../../execution.ts'
import type { TableShape } from './table-shape.ts'

export class RowLobs {
  readonly #shape: TableShape
  readonly #execution: Execution
  /** So that one parameter that goes into many rows is written once. */
  readonly #written = new WeakMap<Lob, Block>()

  static of(shape: TableShape, execution: Execution): RowLobs | undefined {
    return shape.lobColumns.length === 0 && !shape.decodeDroppedLobs ? undefined : new RowLobs(shape, execution)
  }

  private constructor(shape: TableShape, execution: Execution) {
    this.#shape = shape
    this.#execution = execution
  }

  settle(row: Row): Eventual<void> {
    return this.#shape.lobColumns.some((position) => this.#isUnsettled(row[position])) ? this.#settle(row) : undefined
  }

  /** Must come before the change itself. The old row is read afresh, as the caller may have only some of its columns. */
  noteChange(oldKey: Key | undefined, next: Row | undefined): void {
    const shape = this.#shape
    const { newest, writes } = this.#execution
    const stored = oldKey === undefined ? undefined : required(newest.find(shape.space, oldKey), 'locked row')
    const old = stored && shape.codec.decode(stored)
    for (const dropped of (stored && shape.decodeDroppedLobs?.(stored)) ?? []) {
      if (dropped instanceof Block) writes.refer(shape.space, dropped, -1)
    }
    for (const position of shape.lobColumns) {
      const removed = old?.[position]
      const added = next?.[position]
      if (removed instanceof Block && added instanceof Block && removed.address === added.address) continue
      if (removed instanceof Block) writes.refer(shape.space, removed, -1)
      if (added instanceof Block) writes.refer(shape.space, added, 1)
    }
  }

  #isUnsettled(value: Value | undefined): value is Lob {
    if (!isLob(value) || value.kind === 'block') return false
    return value.kind === 'branch' || value.sizeBytes > this.#execution.lobs.store.sizes.inlineBytes
  }

  *#settle(row: Row): Task<void> {
    const { store } = this.#execution.lobs
    for (const position of this.#shape.lobColumns) {
      const value = row[position]
      if (!this.#isUnsettled(value)) continue
      row[position] =
        value.sizeBytes <= store.sizes.inlineBytes
          ? new Chunk(yield* readRange(store, value, 0, value.length), value.length)
          : (this.#written.get(value) ?? (yield* this.#write(value)))
    }
  }

  *#write(value: Lob): Task<Block> {
    const root = yield* this.#execution.lobs.draftOf(value).settle()
    this.#written.set(value, root)
    return root
  }
}
