/** What a statement does about a row that another transaction changed after its snapshot. */

import { type SqlError, sqlError } from '../../../../context/sql-error.ts'
import type { Eventual, Task } from '../../../../context/task.ts'
import type { Key, Reader, Space } from '../../../../store/contract.ts'
import type { RowLockMode } from '../../../bind/algebra.ts'
import type { TableDefinition } from '../../../catalog/objects.ts'
import type { Row } from '../../../types/type.ts'
import type { Execution } from '../../execution.ts'
import { bytesOf } from './stored-bytes.ts'
import type { TableShape } from './table-shape.ts'

export function lockRow(
  execution: Execution,
  { table, space }: TableShape,
  key: Key,
  mode: RowLockMode,
): Eventual<void> {
  return lockKey(execution, table, space, key, mode)
}

export function lockKey(
  { rowLocks }: Execution,
  table: TableDefinition,
  space: Space,
  key: Key,
  mode: RowLockMode,
): Eventual<void> {
  return rowLocks.tryLock(table, space, key, mode) ? undefined : awaitLock(rowLocks.lock(table, space, key, mode, true))
}

function* awaitLock(locking: Task<boolean>): Task<void> {
  yield* locking
}

/** Whether the transaction is bound to a snapshot that others have since moved past. */
export function isBehind(execution: Execution): boolean {
  return execution.isolation !== 'read committed' && execution.isStale
}

/** Every update bumps a row's revision, so equal bytes are the same version. */
export function hasChanged(execution: Execution, { space }: TableShape, key: Key): boolean {
  if (!execution.isStale) return false
  const seen = execution.ownView.find(space, key)
  if (seen === undefined) return true
  const seenBytes = bytesOf(seen)
  const newest = execution.newest.find(space, key)
  return newest === undefined || bytesOf(newest) !== seenBytes
}

/** For a row that is now locked. Only read committed goes on with a version that its snapshot does not have. */
export function laterVersion(
  execution: Execution,
  shape: TableShape,
  key: Key,
  mode: RowLockMode,
): Row | 'unchanged' | 'deleted' {
  if (!hasChanged(execution, shape, key)) return 'unchanged'
  const newest = shape.read(execution.newest, key)
  if (mode === 'key share' && newest !== undefined) {
    const seen = shape.read(execution.ownView, key)
    if (seen !== undefined && !shape.differ(shape.keyColumns, seen, newest)) return 'unchanged'
  }
  const mayHaveMoved = execution.conflicts.keysChanged(shape.table)
  if (execution.isolation !== 'read committed') {
    throw concurrentChange(newest === undefined && !mayHaveMoved ? 'delete' : 'update')
  }
  // Nothing leads from a row's old primary key to its new one, and another row may have taken the old.
  if (mayHaveMoved) execution.restart()
  // This lock lets others replace the row's large objects, which the statement's snapshot is too old to keep.
  if (mode === 'key share' && shape.lobColumns.length > 0) execution.pinNewest()
  return newest ?? 'deleted'
}

export function concurrentChange(change: 'update' | 'delete'): SqlError {
  return sqlError('serialization_failure', `could not serialize access due to concurrent ${change}`)
}

/**
 * Checks read the newest data under a lock that lasts until commit, so they need no place in a
 * serializable transaction's read set. An outcome that the caller learns with no lock kept does.
 */
export function recordRead(execution: Execution, space: Space, key: Key): void {
  if (execution.isolation !== 'serializable') return
  execution.reader.find(space, key)
  if (execution.isStale && storedAt(execution.ownView, space, key) !== storedAt(execution.newest, space, key))
    execution.conflicts.relyOnNewest(space)
}

function storedAt(reader: Reader, space: Space, key: Key): string | undefined {
  const slice = reader.find(space, key)
  return slice && bytesOf(slice)
}
