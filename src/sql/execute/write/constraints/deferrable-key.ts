/** A deferrable unique key admits duplicates for a while, and never makes a write wait. Its check waits instead. */
import { required } from '../../../../context/invariant.ts'
import { PAUSE, type Task } from '../../../../context/task.ts'
import type { Key } from '../../../../store/contract.ts'
import type { ObjectId } from '../../../catalog/objects.ts'
import type { Execution, PendingCheck } from '../../execution.ts'
import type { Run } from '../../operator.ts'
import type { IndexShape } from '../table/index-shape.ts'
import { shapeOf, type TableShape } from '../table/table-shape.ts'
import { grantForKeys, queueCheck } from './follow-ups.ts'
import { lockUniqueKey, tryLockUniqueKey } from './unique-key.ts'
import { uniqueViolation } from './violations.ts'
import { WorkList } from './work-list.ts'

export class DeferrableKey {
  readonly #shape: TableShape
  readonly #index: IndexShape
  readonly #run: Run
  #doubtful: WorkList | undefined

  constructor(shape: TableShape, index: IndexShape, run: Run) {
    this.#shape = shape
    this.#index = index
    this.#run = run
  }

  /** The lock makes another transaction's check wait to see whether the removal commits. */
  removed(encoded: Key): void {
    tryLockUniqueKey(this.#run.execution, this.#shape, this.#index, encoded)
  }

  /** Called once the entry is written. */
  added(encoded: Key): void {
    const { execution } = this.#run
    execution.conflicts.relyOnNewest(this.#index.space)
    const isLocked = tryLockUniqueKey(execution, this.#shape, this.#index, encoded)
    if (isLocked && this.#index.findDuplicate(execution.newest, encoded) === undefined) return
    if (this.#doubtful === undefined) {
      this.#doubtful = new WorkList([], grantForKeys(this.#run, constraintOf(this.#index)))
      queueCheck(this.#run, uniquenessCheck(this.#shape.table.id, this.#index, this.#doubtful))
    }
    this.#doubtful.add(execution, encoded)
  }
}

function constraintOf({ definition }: IndexShape): PendingCheck['constraint'] {
  return { ...required(definition.constraint, 'constraint'), id: definition.id }
}

function uniquenessCheck(tableId: ObjectId, index: IndexShape, keys: WorkList): PendingCheck {
  const { id } = index.definition
  return {
    constraint: constraintOf(index),
    tableId,
    *run(execution: Execution): Task<void> {
      const table = execution.catalog.ownerOf(id)
      if (table?.kind === 'table') yield* checkKeys(execution, shapeOf(table, execution), id, keys)
      keys.discard(execution)
    },
  }
}

function* checkKeys(execution: Execution, shape: TableShape, indexId: ObjectId, keys: WorkList): Task<void> {
  const index = shape.index(indexId)
  for (const [encoded] of keys.entries(execution)) {
    const wait = lockUniqueKey(execution, shape, index, encoded)
    if (wait !== undefined) yield* wait
    execution.conflicts.relyOnNewest(index.space)
    const rowKey = index.findDuplicate(execution.newest, encoded)
    if (rowKey !== undefined) {
      throw uniqueViolation(shape, index, required(shape.read(execution.newest, rowKey), 'indexed row'), execution)
    }
    if (execution.shouldPause()) yield PAUSE
  }
}
