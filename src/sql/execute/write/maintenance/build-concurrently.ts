/**
 * CREATE INDEX CONCURRENTLY. Writers know nothing of the index until it is whole, so there is never an invalid one:
 *
 * 1. The entries for one snapshot are committed to a provisional space.
 * 2. Further commits bring them up to date with later snapshots, by the rows that differ, until few do.
 * 3. Writers are locked out for a moment, and the statement's own transaction commits the last changes and the definition.
 *
 * After each step the entries are exactly those of some snapshot, so a duplicate that it finds really existed.
 */
import { andThen, type Eventual, isTask, PAUSE, type Task } from '../../../../context/task.ts'
import { ALL_KEYS, type Key, type Slice, type Snapshot, type WriteSet } from '../../../../store/contract.ts'
import type { IndexDefinition, TableDefinition } from '../../../catalog/objects.ts'
import type { Row } from '../../../types/type.ts'
import type { Execution } from '../../execution.ts'
import type { Run } from '../../operator.ts'
import { createRun } from '../../run.ts'
import { duplicateInNewIndex } from '../constraints/violations.ts'
import { isBreak } from '../row-feed.ts'
import type { IndexShape } from '../table/index-shape.ts'
import { sliceOf } from '../table/stored-bytes.ts'
import { TableShape } from '../table/table-shape.ts'
import type { OnlineWork } from './online-work.ts'

const FEW_ROWS = 200
/** Writers that outrun it for this many rounds have to wait for the rest. */
const MAX_ROUNDS = 10

export function* buildIndexConcurrently(
  table: TableDefinition,
  definition: IndexDefinition,
  execution: Execution,
  online: OnlineWork,
): Task<void> {
  const build = new ConcurrentBuild(
    new TableShape({ ...table, indexes: [definition] }, execution),
    definition,
    execution,
    online,
  )
  yield* online.beginSpace(definition.space)
  yield* online.commit((writes) => build.addAll(writes))
  yield* online.lockOutWriters(table, function* (): Task<void> {
    for (let round = 0; round < MAX_ROUNDS; round++) {
      if ((yield* online.commit((writes) => build.catchUp(writes))) <= FEW_ROWS) return
    }
  })
  yield* build.catchUp(execution.writes)
}

class ConcurrentBuild {
  readonly #shape: TableShape
  readonly #index: IndexShape
  readonly #run: Run
  readonly #online: OnlineWork
  /** The one whose rows have their entries. */
  #snapshot: Snapshot

  constructor(shape: TableShape, { id }: IndexDefinition, execution: Execution, online: OnlineWork) {
    this.#shape = shape
    this.#index = shape.index(id)
    this.#run = createRun(execution)
    this.#online = online
    this.#snapshot = online.snapshot()
  }

  *addAll(writes: WriteSet): Task<void> {
    const { execution } = this.#run
    const rows = this.#snapshot.scan(this.#shape.space, ALL_KEYS, false)
    for (let step = 0; rows.next(); step++) {
      const adding = this.#withRow(rows, (row) => this.#add(writes, rows.key(), row))
      if (isTask(adding)) yield* adding
      if (writes.isFull) yield* writes.spill()
      if (isBreak(step) && execution.shouldPause()) yield PAUSE
    }
  }

  /** Returns how many rows had changed. All removals come first, since a unique value may have gone from one row to another. */
  *catchUp(writes: WriteSet): Task<number> {
    const [before, after] = [this.#snapshot, this.#online.snapshot()]
    const { space } = this.#shape
    const shouldPause = (): boolean => this.#run.execution.shouldPause()
    const spillIfFull = (): Eventual<void> => (writes.isFull ? writes.spill() : undefined)
    let rowCount = 0
    yield* after.changesSince(before, space, shouldPause, (key, old) => {
      rowCount++
      return (
        old &&
        andThen(
          this.#withRow(old, (row) => this.#remove(writes, key, row)),
          spillIfFull,
        )
      )
    })
    yield* after.changesSince(before, space, shouldPause, (key, _, current) => {
      return (
        current &&
        andThen(
          this.#withRow(current, (row) => this.#add(writes, key, row)),
          spillIfFull,
        )
      )
    })
    this.#snapshot = after
    before.release()
    return rowCount
  }

  #withRow(stored: Slice, use: (row: Row) => void): Eventual<void> {
    const row = this.#shape.codec.decode(stored)
    return andThen(this.#shape.extend(row, row, this.#run), () => (this.#index.covers(row) ? use(row) : undefined))
  }

  #add(writes: WriteSet, rowKey: Key, row: Row): void {
    const index = this.#index
    const encoded = index.encode(row)
    if (index.identifies(row) && writes.over(this.#online.latest).find(index.space, encoded) !== undefined) {
      throw duplicateInNewIndex(this.#shape, index, row, this.#run.execution)
    }
    writes.put(index.space, index.entryKey(encoded, row, rowKey), sliceOf(rowKey))
  }

  #remove(writes: WriteSet, rowKey: Key, row: Row): void {
    const index = this.#index
    writes.delete(index.space, index.entryKey(index.encode(row), row, rowKey))
  }
}
