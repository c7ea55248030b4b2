/** Locks on catalog objects and their names, and changes to them. A statement starts again if what it locked has changed. */

import type { Task } from '../../context/task.ts'
import type { TableLockMode } from '../../sql/bind/command.ts'
import type { Catalog } from '../../sql/catalog/catalog.ts'
import type { ObjectId } from '../../sql/catalog/ids.ts'
import type { CatalogChanges, TableDefinition } from '../../sql/catalog/objects.ts'
import type { SchemaAccess } from '../../sql/execute/execution.ts'
import { TABLE_MODES } from '../lock/modes.ts'
import { type LockSubject, NAME_LOCKS, OBJECT_LOCKS } from '../lock/targets.ts'
import type { Published } from '../transaction/shared-data.ts'
import type { AttemptFrame } from './frame.ts'
import { acquire } from './statement-locks.ts'

export class StatementSchema implements SchemaAccess {
  readonly #attempt: AttemptFrame

  constructor(attempt: AttemptFrame) {
    this.#attempt = attempt
  }

  *lockObject(id: ObjectId, mode: TableLockMode): Task<void> {
    const { session, transaction, published } = this.#attempt
    const nameIn = ({ catalog }: Published): LockSubject | undefined => transaction.catalogOver(catalog).get(id)
    const subject = nameIn(published) ?? nameIn(session.data.published) ?? { id, name: String(id) }
    yield* acquire(this.#attempt, { space: OBJECT_LOCKS, key: id, subject, mode: TABLE_MODES[mode] }, true)
    requireCurrent(this.#attempt, id)
  }

  *lockName(schemaId: ObjectId, name: string): Task<void> {
    const attempt = this.#attempt
    const key = `${schemaId}.${name}`
    yield* acquire(attempt, { space: NAME_LOCKS, key, subject: { name }, mode: TABLE_MODES.exclusive }, true)
    const holdersIn = ({ catalog }: Published): string => catalog.holdersOf(schemaId, name).join()
    if (holdersIn(attempt.session.data.published) !== holdersIn(attempt.published)) attempt.restart()
  }

  change(changes: CatalogChanges): void {
    const { session, transaction, published } = this.#attempt
    for (const id of changes.keys()) session.routine?.requireNotInUse(id)
    transaction.changeCatalog(published.catalog, changes)
  }

  useTemporarySchema(): string {
    const { session } = this.#attempt
    session.temporarySchema ??= `pg_temp_${session.id}`
    return session.temporarySchema
  }
}

/** False settles nothing, so the caller goes on to `lockObject`. */
export function tryLockTable(attempt: AttemptFrame, table: TableDefinition, mode: TableLockMode): boolean {
  const { session, transaction } = attempt
  const isWrite = mode === 'row exclusive'
  const isHeld = isWrite && transaction.writtenTableId === table.id
  if (!isHeld && !session.locks.tryAcquire(OBJECT_LOCKS, table.id, table, TABLE_MODES[mode])) return false
  if (isWrite) transaction.writtenTableId = table.id
  requireCurrent(attempt, table.id)
  return true
}

function requireCurrent(attempt: AttemptFrame, id: ObjectId): void {
  const newest = attempt.session.data.published.catalog
  const used = attempt.published.catalog
  if (newest === used) return
  // A new foreign key changes what a write to its parent must check, though the parent's definition stays.
  if (newest.get(id) !== used.get(id) || foreignKeysTo(id, newest) !== foreignKeysTo(id, used)) attempt.restart()
}

function foreignKeysTo(id: ObjectId, catalog: Catalog): string {
  return catalog
    .referencesTo(id)
    .map(({ foreignKey }) => foreignKey.id)
    .join()
}
