/**
 * Whoever adds or removes a unique key locks it, so the holder of the lock can trust the newest
 * data about it. The lock is apart from the row's: a row that is merely locked holds up no insert.
 */

import { required } from '../../../../context/invariant.ts'
import { sqlError } from '../../../../context/sql-error.ts'
import type { Eventual, Task } from '../../../../context/task.ts'
import type { Key } from '../../../../store/contract.ts'
import type { Row } from '../../../types/type.ts'
import type { Execution } from '../../execution.ts'
import type { Run } from '../../operator.ts'
import type { IndexShape } from '../table/index-shape.ts'
import { concurrentChange, isBehind, lockKey, recordRead } from '../table/row-versions.ts'
import type { TableShape } from '../table/table-shape.ts'
import { uniqueViolation } from './violations.ts'

export function tryLockUniqueKey(
  execution: Execution,
  { table }: TableShape,
  index: IndexShape,
  encoded: Key,
): boolean {
  return execution.rowLocks.tryLock(table, index.definition.id, encoded, 'update')
}

export function lockUniqueKey(
  execution: Execution,
  shape: TableShape,
  index: IndexShape,
  encoded: Key,
): Eventual<void> {
  return lockKey(execution, shape.table, index.definition.id, encoded, 'update')
}

/** Makes sure that `row` may have the key. Whatever it gives must be run, and followed by another call. */
export function claimKey(run: Run, shape: TableShape, index: IndexShape, encoded: Key, row: Row): Eventual<void> {
  const { execution } = run
  const wait = lockUniqueKey(execution, shape, index, encoded)
  if (wait !== undefined) return wait
  if (execution.newest.find(index.space, encoded) !== undefined) {
    if (execution.conflicts.hasRead(index.space, encoded) && index.findRow(execution.ownView, encoded) === undefined) {
      throw sqlError(
        'serialization_failure',
        'could not serialize access due to read/write dependencies among transactions',
      )
    }
    recordRead(execution, index.space, encoded)
    throw uniqueViolation(shape, index, row, execution)
  }
  const formerOwner = isBehind(execution) ? index.findRow(execution.ownView, encoded) : undefined
  return formerOwner === undefined ? undefined : hideFormerOwner(run, shape, formerOwner)
}

/**
 * The key is free, but the transaction's snapshot still shows the row that had it, and one view
 * cannot hold both. If that row has been deleted, deleting it again changes nothing but the view.
 */
function* hideFormerOwner(run: Run, shape: TableShape, rowKey: Key): Task<void> {
  const { execution } = run
  const row = required(shape.read(execution.ownView, rowKey), 'indexed row')
  yield* shape.extend(row, row, run) ?? []
  if (execution.newest.find(shape.space, rowKey) !== undefined) throw concurrentChange('update')
  for (const index of shape.indexes) {
    if (!index.covers(row)) continue
    const entryKey = index.entryKey(index.encode(row), row, rowKey)
    const isFree =
      !index.identifies(row) ||
      ((yield* execution.rowLocks.lock(shape.table, index.definition.id, entryKey, 'update', false)) &&
        index.findRow(execution.newest, entryKey) === undefined)
    if (!isFree) throw concurrentChange('update')
    if (!index.isClustered) execution.writes.delete(index.space, entryKey)
  }
  execution.writes.delete(shape.space, rowKey)
}
