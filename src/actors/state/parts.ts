/** What a session must know of the things that the rooms above give it to hold. */

import type { Resource } from '../../context/resource.ts'
import type { SqlError } from '../../context/sql-error.ts'
import type { StatementContext } from '../../context/statement-context.ts'
import type { Eventual, Task } from '../../context/task.ts'
import type { Clock } from '../../host/host.ts'
import type { ObjectId } from '../../sql/catalog/objects.ts'
import type { CallLimits } from '../shared/abort.ts'
import type { SqlAllowed } from '../shared/sql-allowed.ts'

/** The session's hold on the request that it is running. */
export interface RequestControl {
  /** Whether an interruption is waiting for the running task to yield. */
  readonly isInterrupted: boolean
  /** Whether the body of a `transaction()` call is running. */
  readonly isManaged: boolean
  interrupt(error: SqlError): void
  withdrawInterruption(error: SqlError): void
  /** Puts off the idle-in-transaction timeout, for work that is no request. */
  noteActivity(): void
  wasInterruptedBy(error: SqlError): boolean
  /** Runs `action` in the asynchronous context of whoever made the request. */
  inCallerScope<T>(action: () => T): T
  /** Runs a request that a routine has made, inside the one that is running. */
  runNested(request: NestedRequest): Eventual<unknown>
}

export interface Reply<T> {
  resolve(value: T): void
  reject(error: SqlError): void
}

/** A request, as the routine that it was sent to sees it. */
export interface NestedRequest {
  readonly options: CallLimits
  readonly reply: Reply<unknown>
  /** Calls `expire` if its signal aborts or its time runs out before it is answered. */
  watch(clock: Clock, expire: (error: SqlError) => void): void
  stopWatching(): void
  refuse(error: SqlError): void
  /** Lets the request add to an error that its statement raised. */
  locate(error: SqlError): void
}

export interface RoutineTraits {
  /** A `source` supplies the data of a COPY. */
  readonly kind: 'function' | 'SQL function' | 'trigger' | 'procedure' | 'source'
  /** Set on one whose body is in the catalog, and not the application's. */
  readonly isStored?: boolean
  readonly name: string
  readonly sqlAllowed: SqlAllowed
}

/** A routine that is running. What it owns goes when it returns. */
export interface RoutineFrame {
  /** The statement that made the call. Errors of nested statements stop above it. */
  readonly statement: StatementContext | undefined
  readonly traits: RoutineTraits
  readonly sqlAllowed: SqlAllowed
  /** Whether its effects must stand or fall with the outermost statement, so that it cannot commit. */
  readonly isAtomic: boolean
  /** 1 for the outermost. */
  readonly depth: number
  /** The same, without the calls that were taken off JavaScript's stack. */
  readonly stackDepth: number
  /** How many of the routines that are running, itself included, are triggers. */
  readonly triggerDepth: number
  own<R extends Resource>(resource: R): R
  /** Throws if a statement that is calling it is writing to the object. */
  requireNotInUse(id: ObjectId): void
  /** Marks an error as that of a nested statement, so that it keeps its code if the routine lets it through. */
  noteNested(error: SqlError): SqlError
}

/** An open cursor, as a commit sees it. */
export interface HeldCursor extends Resource {
  /** Whether the transaction's commit must run the query to its end, so that the cursor can go on without it. */
  readonly awaitsCommit: boolean
  runToEnd(): Task<number>
  outliveTransaction(): void
}
