/**
 * The child's side of a foreign key: its parent must exist, and is locked so that it keeps its key.
 * A parent that is there and free is taken at once. Only the other rows are kept for the end of the statement.
 */

import { required } from '../../../../context/invariant.ts'
import { type Eventual, PAUSE, type Task } from '../../../../context/task.ts'
import type { Key } from '../../../../store/contract.ts'
import { positionsOfIds } from '../../../catalog/columns.ts'
import type { ForeignKeyDefinition, ObjectId } from '../../../catalog/objects.ts'
import type { Row } from '../../../types/type.ts'
import type { Execution, PendingCheck } from '../../execution.ts'
import type { Run } from '../../operator.ts'
import { concurrentChange, isBehind, lockRow, recordRead } from '../table/row-versions.ts'
import type { StoredRow, TableShape } from '../table/table-shape.ts'
import { grantForKeys, queueCheck } from './follow-ups.ts'
import { type ForeignKeyLink, findLink } from './foreign-key-link.ts'
import { missingParent } from './violations.ts'
import { WorkList } from './work-list.ts'

/** A deferred check locks its parent only when it runs. A transaction this large saves the memory instead. */
const MANY_CHANGES = 200_000

export class ParentCheck {
  readonly #child: TableShape
  readonly #foreignKey: ForeignKeyDefinition
  readonly #run: Run
  readonly #postponesAll: boolean
  /** Set once the parent's table is locked. */
  #link: ForeignKeyLink | undefined
  #lastHeld: Key | undefined
  #unchecked: WorkList | undefined

  constructor(child: TableShape, foreignKey: ForeignKeyDefinition, run: Run) {
    this.#child = child
    this.#foreignKey = foreignKey
    this.#run = run
    this.#postponesAll =
      run.execution.deferredChecks.isDeferred(foreignKey) && run.execution.writes.position < MANY_CHANGES
  }

  /** Called before the change is stored. */
  note(old: StoredRow | undefined, next: StoredRow): Eventual<void> {
    // A check may be waiting under the key that a row of this transaction's moves from.
    const isSettled =
      old !== undefined &&
      !this.#child.differ(positionsOfIds(this.#child.table, this.#foreignKey.columnIds), old.row, next.row) &&
      (old.key === next.key || !this.#run.execution.writes.changedSince(0, this.#child.space, old.key))
    if (isSettled) return undefined
    if (this.#link === undefined) return this.#checkFirst(next)
    this.#check(this.#link, next)
    return undefined
  }

  *#checkFirst(next: StoredRow): Task<void> {
    const { execution } = this.#run
    yield* execution.schema.lockObject(this.#foreignKey.parentId, 'row share')
    this.#link = required(findLink(this.#foreignKey.id, execution), 'foreign key')
    this.#check(this.#link, next)
  }

  #check(link: ForeignKeyLink, { key, row }: StoredRow): void {
    if (link.exempts(row) || (!this.#postponesAll && this.#tryHoldParent(link, row))) return
    if (this.#unchecked === undefined) {
      this.#unchecked = new WorkList([], grantForKeys(this.#run, this.#foreignKey))
      queueCheck(this.#run, parentsExist(this.#child.table.id, this.#foreignKey, this.#unchecked))
    }
    this.#unchecked.add(this.#run.execution, key)
  }

  #tryHoldParent(link: ForeignKeyLink, row: Row): boolean {
    const { execution } = this.#run
    const { parent, parentIndex } = link
    const encoded = link.parentKeyOf(row, execution)
    if (encoded === undefined) return false
    if (encoded === this.#lastHeld) return true
    const rowKey = parentIndex.findRow(execution.newest, encoded)
    if (rowKey === undefined) return false
    if (isBehind(execution) && parentIndex.findRow(execution.ownView, encoded) !== rowKey) return false
    if (!execution.rowLocks.tryLock(parent.table, parent.space, rowKey, 'key share')) return false
    this.#lastHeld = encoded
    return true
  }
}

function parentsExist(tableId: ObjectId, foreignKey: ForeignKeyDefinition, childKeys: WorkList): PendingCheck {
  return {
    constraint: foreignKey,
    tableId,
    *run(execution: Execution): Task<void> {
      const link = findLink(foreignKey.id, execution)
      if (link !== undefined) yield* checkChildren(execution, link, childKeys)
      childKeys.discard(execution)
    },
  }
}

/** Each row is read again, since it may have been changed or deleted meanwhile. */
function* checkChildren(execution: Execution, link: ForeignKeyLink, childKeys: WorkList): Task<void> {
  for (const [key] of childKeys.entries(execution)) {
    if (execution.shouldPause()) yield PAUSE
    const row = link.child.read(execution.newest, key)
    if (row === undefined || link.exempts(row)) continue
    const encoded = link.parentKeyOf(row, execution)
    if (encoded === undefined || !(yield* holdParent(execution, link, encoded)))
      throw missingParent(link, row, execution)
  }
}

/** Above read committed, the parent must be in the snapshot too. */
function* holdParent(execution: Execution, { parent, parentIndex }: ForeignKeyLink, encoded: Key): Task<boolean> {
  const view = execution.isolation === 'read committed' ? execution.newest : execution.ownView
  for (
    let rowKey = parentIndex.findRow(view, encoded);
    rowKey !== undefined;
    rowKey = parentIndex.findRow(view, encoded)
  ) {
    const wait = lockRow(execution, parent, rowKey, 'key share')
    if (wait !== undefined) yield* wait
    if (parentIndex.findRow(execution.newest, encoded) === rowKey) return true
    if (execution.isolation !== 'read committed') throw concurrentChange('update')
  }
  recordRead(execution, parentIndex.space, encoded)
  return false
}
