import type { ContextInfo, SqlWarning } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import type { Space } from '../../store/contract.ts'
import type { Catalog, NamePath } from '../catalog/catalog.ts'
import type { FunctionDefinition, ObjectId, SequenceDefinition, TableDefinition } from '../catalog/objects.ts'
import type { Routine } from '../functions/routine.ts'
import type { Environment, Row, Value } from '../types/type.ts'

export interface RoutinePath extends NamePath {
  /** The functions of this name that the application has registered. They count as being in `public`. */
  hostFunctions?(name: string): readonly Routine<SessionServices>[]
}

/**
 * Numbers that no rollback takes back: sequences, row numbers and object ids. A counter's value is
 * stored with each commit that moved it, so a committed value is never given out again.
 */
export interface Counters {
  /** Undefined until first set. A number while it is safe, like every 64-bit integer. */
  get(id: ObjectId): number | bigint | undefined
  set(id: ObjectId, value: number | bigint): void
  /** Forgets the counter if the transaction commits. */
  drop(id: ObjectId): void
  nextObjectId(): ObjectId
}

export interface AdvisoryLock {
  readonly key: string
  readonly shared: boolean
  readonly scope: 'session' | 'transaction'
}

export interface SessionActivity {
  readonly id: number
  readonly state: string
  readonly applicationName: string
  readonly statement: string | undefined
  readonly waitingFor: string | undefined
  readonly blockedBy: readonly number[]
  readonly transactionStartMs: number | undefined
  readonly contexts: readonly ContextInfo[]
}

export interface LockActivity {
  readonly sessionId: number
  readonly kind: 'relation' | 'tuple' | 'advisory' | 'object'
  readonly relationId: ObjectId | undefined
  readonly target: string
  readonly mode: string
  readonly granted: boolean
}

/** The session's parameters. A change belongs to the transaction. */
export interface SettingsAccess {
  /** Those of the built-in settings, as SHOW spells them. */
  readonly names: readonly string[]
  get(name: string): string | undefined
  set(name: string, value: string | undefined, local: boolean): void
}

export interface AdvisoryLocks {
  /** False if it is taken and `wait` is false. */
  lock(lock: AdvisoryLock, wait: boolean): Task<boolean>
  /** False if the session does not hold it. */
  unlock(lock: AdvisoryLock): Task<boolean>
  unlockAll(): void
}

export interface ChannelAccess {
  readonly listening: readonly string[]
  /** Sent if the transaction commits. */
  notify(channel: string, payload: string): void
}

/** What all the sessions of the database are doing. */
export interface Activity {
  sessions(): readonly SessionActivity[]
  locks(): readonly LockActivity[]
  /** The sessions whose locks are in the way of this one. */
  blockersOf(id: number): readonly number[]
  /** False if there is no such session. */
  signal(id: number, signal: 'cancel' | 'terminate'): boolean
}

/** What the binder, functions and system views may ask of the session. What few of them need is a part of its own. */
export interface SessionServices extends Environment, NamePath {
  readonly sessionId: number
  /** As the statement sees it, with its transaction's own changes. */
  readonly catalog: Catalog
  /** The newest committed catalog with the transaction's changes, for what `catalog` is too old to know. */
  readonly newestCatalog: Catalog
  readonly counters: Counters
  /** For `currval`: the last value that this session drew from each sequence, most recent last. */
  readonly drawnValues: Map<ObjectId, number | bigint>
  readonly settings: SettingsAccess
  readonly advisoryLocks: AdvisoryLocks
  readonly channels: ChannelAccess
  readonly activity: Activity
  readonly triggerDepth: number
  /** Throws 25006 in a read-only transaction; `action` is as in "cannot execute INSERT". */
  requireWritable(action: string, targets?: readonly (TableDefinition | SequenceDefinition)[]): void
  /**
   * Locks a sequence against ALTER and DROP until the transaction ends. A function that is called for each row cannot
   * wait, so if the lock is taken, the statement waits for it and then starts again.
   */
  holdSequence(sequence: SequenceDefinition): void
  warn(warning: SqlWarning): void
  /** The functions of this name that the application has registered. They count as being in `public`. */
  hostFunctions(name: string): readonly Routine<SessionServices>[]
  /** Runs the body as nested statements, and gives the rows of the result. */
  runSqlFunction(definition: FunctionDefinition, args: readonly Value[]): Task<Row[]>
  /** Where `random` gets its numbers for the rest of the session. */
  useRandom(next: () => number): void
  sleep(durationMs: number): Task<void>
  /** What the spaces take in the data file, as of the newest commit. */
  sizeOf(spaces: readonly Space[]): Task<number>
}
