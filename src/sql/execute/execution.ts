/** What a running statement may ask of its session and transaction. The session actor implements it. */

import type { Grant, StatementMemory } from '../../context/memory.ts'
import type { Resource } from '../../context/resource.ts'
import type { Eventual, Task } from '../../context/task.ts'
import type { Key, Reader, ScratchFile, Snapshot, Space, WriteSet } from '../../store/contract.ts'
import type { RowLockMode } from '../bind/algebra.ts'
import type { Isolation, TableLockMode } from '../bind/command.ts'
import type {
  CatalogChanges,
  Deferral,
  FunctionDefinition,
  ObjectId,
  TableDefinition,
  TriggerDefinition,
  TriggerOperation,
} from '../catalog/objects.ts'
import type { SessionServices } from '../system/session-services.ts'
import type { Row, SqlType, Value } from '../types/type.ts'
import type { Claims } from './claims.ts'
import type { OnlineWork } from './write/maintenance/online-work.ts'

export type { Isolation, TableLockMode }

/** A constraint's check, put off until the end of the statement or of the transaction. */
export interface PendingCheck {
  readonly constraint: Deferral & { readonly id: ObjectId }
  readonly tableId: ObjectId
  run(execution: Execution): Task<void>
}

export interface TriggerFiring {
  readonly trigger: TriggerDefinition
  readonly operation: TriggerOperation
  readonly table: TableDefinition
  readonly types: readonly SqlType[]
  /** Its transition tables. */
  readonly oldRows?: object | undefined
  readonly newRows?: object | undefined
}

/** Gives the row that a BEFORE or INSTEAD OF trigger wants written, or undefined if it skips the row. */
export type TriggerCall = (
  old: Readonly<Row> | undefined,
  next: Readonly<Row> | undefined,
) => Eventual<Readonly<Row> | undefined>

/** Locks on rows and on the keys of unique indexes. They last until rollback or commit. `table` names one in reports. */
export interface RowLocks {
  /** True if it is granted at once. False settles nothing, so the caller goes on to `lock`. */
  tryLock(table: TableDefinition, space: Space, key: Key, mode: RowLockMode): boolean
  /** False if it is taken and `wait` is false. Throws on deadlock, lock timeout and cancellation. */
  lock(table: TableDefinition, space: Space, key: Key, mode: RowLockMode, wait: boolean): Task<boolean>
  /** Where the transaction's locks stand, for `releaseTo`. */
  readonly mark: number
  /** Gives back the locks taken since the mark, which must guard no write. */
  releaseTo(mark: number): void
}

/** The checks that a transaction has put off until its commit. */
export interface DeferredChecks {
  /** Whether SET CONSTRAINTS or its declaration puts the constraint off. */
  isDeferred(constraint: PendingCheck['constraint']): boolean
  /** Runs the check at commit, or when SET CONSTRAINTS asks. A rollback to a savepoint forgets it. */
  add(check: PendingCheck): void
  hasAnyOn(tableId: ObjectId): boolean
  /** Counts what the checks keep. The transaction's context takes it back. */
  memory(): Grant
}

export interface Triggers {
  /** Throws 42883 unless the application has registered it. */
  requireFunction(name: string): void
  /** Throws what compiling a PL/pgSQL body would. */
  checkBody(definition: FunctionDefinition): void
  /** Readies a trigger for all the rows of one statement. */
  prepare(firing: TriggerFiring): TriggerCall
}

/** What a write must know of the changes that others have made to its rows. */
export interface Conflicts {
  /** Whether a serializable transaction has read the key, or its absence. Only `reader` records reads. */
  hasRead(space: Space, key: Key): boolean
  /** Tells a serializable transaction that it went by `newest`, and so comes after those who wrote to the space. */
  relyOnNewest(space: Space): void
  /** Records that a row got a new primary key, so that a statement that waited for it does not take it for deleted. */
  noteKeyChange(table: TableDefinition): void
  /** Whether such a change has committed since the snapshot. */
  keysChanged(table: TableDefinition): boolean
  /** Whether its own transaction has changed the key since the statement began. */
  wasChangedSinceStart(space: Space, key: Key): boolean
  /** For a key that has changed since the statement began: whether a routine that it called did that. */
  wasChangedByRoutine(space: Space, key: Key): boolean
}

/** The claims of open transactions on the index of an exclusion constraint. */
export interface ExclusionClaims {
  /** They end with the transaction. */
  own(indexId: ObjectId): Claims
  all(indexId: ObjectId): Iterable<Claims>
}

/** What definitions need. A write needs only to lock the tables that its foreign keys lead to. */
export interface SchemaAccess {
  /** Locks a table, view or other catalog object, and calls `restart` if it has changed since `catalog`. */
  lockObject(id: ObjectId, mode: TableLockMode): Task<void>
  /** Reserves a name for creation; calls `restart` if it has changed hands since `catalog`. */
  lockName(schemaId: ObjectId, name: string): Task<void>
  /** Stores the changes, and `catalog` shows them at once. They commit and roll back with the transaction. */
  change(changes: CatalogChanges): void
  /** Chooses the session's `temporarySchema` if it has none yet. The session drops that schema when it ends. */
  useTemporarySchema(): string
}

/** One attempt at a statement. Queries need only its first members; the parts below them are for writes and definitions. */
export interface Execution extends SessionServices {
  readonly parameters: readonly Value[]
  readonly isolation: Isolation
  /** Whether `session_replication_role` turns off foreign keys and ordinary triggers. */
  readonly isReplica: boolean
  /** How much one sort or hash table may hold before it spills. */
  readonly workMemoryBytes: number
  /** Where its grants come from. The statement's context takes them all back. */
  readonly memory: StatementMemory

  /** What the statement sees: its snapshot, and the transaction's writes from before it began. */
  readonly reader: Reader
  /** The bare snapshot, for the planner's samples: reading it adds nothing to a serializable transaction's reads. */
  readonly snapshot: Snapshot
  /** The snapshot with all of the transaction's writes, this statement's included. */
  readonly ownView: Reader
  /** The newest commit with all of the transaction's writes: the truth about a key that is locked. Its cursors do not survive a wait. */
  readonly newest: Reader
  /** Whether anything has committed since the snapshot. While false, `ownView` and `newest` agree. */
  readonly isStale: boolean
  /** Like `newest`, but fixed, so that it can be scanned across waits. Held until the statement ends. */
  pinNewest(): Reader

  readonly writes: WriteSet
  /** The position of `writes` when the statement began. */
  readonly startPosition: number

  /** Hands a resource to the statement's context, which releases it however the statement ends. */
  own<R extends Resource>(resource: R): R
  /** Owned by the statement already. */
  createScratchFile(): ScratchFile

  readonly rowLocks: RowLocks
  readonly deferredChecks: DeferredChecks
  readonly triggers: Triggers
  /** Undefined inside a transaction block or a routine. */
  readonly onlineWork: OnlineWork | undefined
  readonly conflicts: Conflicts
  readonly claims: ExclusionClaims
  readonly schema: SchemaAccess

  /** Undoes the statement and runs it again on a new snapshot and catalog; above read committed, throws 40001. */
  restart(): never
}
