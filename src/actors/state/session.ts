/** What a session actor owns: its context stack, its transaction and its settings. */

import { ContextStack, type StackObserver } from '../../context/context-stack.ts'
import { required } from '../../context/invariant.ts'
import { SessionContext } from '../../context/session-context.ts'
import { isAtLeast } from '../../context/severity.ts'
import { type SqlError, sqlError, toSqlError } from '../../context/sql-error.ts'
import { StatementContext } from '../../context/statement-context.ts'
import type { Host } from '../../host/host.ts'
import type { ObjectId } from '../../sql/catalog/objects.ts'
import type { Activity } from '../../sql/system/session-services.ts'
import type { Environment, JsForms } from '../../sql/types/type.ts'
import type { Inbox } from '../notifications/channels.ts'
import { type ErrorEvent, errorChannel } from '../shared/diagnostics.ts'
import type { Settings } from '../shared/settings.ts'
import { Handles } from '../transaction/handles.ts'
import { type LockService, SessionLocks } from '../transaction/session-locks.ts'
import type { SharedData } from '../transaction/shared-data.ts'
import type { TransactionModes } from '../transaction/transaction.ts'
import { Transaction } from '../transaction/transaction.ts'
import { Lifecycle, type LifecycleEvent } from './lifecycle.ts'
import type { LobSupplies } from './lob-handle.ts'
import type { HeldCursor, RequestControl, RoutineFrame } from './parts.ts'
import { type LobKeeper, SessionLobs } from './session-lobs.ts'

/** What a database gives each of its sessions. */
export interface SessionSupplies {
  readonly host: Host
  readonly data: SharedData
  readonly locks: LockService
  readonly lobs: LobSupplies
  readonly activity: Activity
  readonly defaults: Settings
  readonly int8: Environment['int8']
  readonly forms: JsForms
}

export class Session implements LobKeeper {
  readonly host: Host
  readonly data: SharedData
  readonly activity: Activity
  readonly int8: Environment['int8']
  readonly forms: JsForms
  readonly control: RequestControl
  readonly stack: ContextStack
  readonly locks: SessionLocks
  /** The error that failed the transaction block, or ended the session. */
  failure: SqlError | undefined
  /** In a failed block whose transaction the error took with it: the modes that the transaction had. */
  lostModes: TransactionModes | undefined
  temporarySchema: string | undefined
  /** The innermost routine that is running. */
  routine: RoutineFrame | undefined
  /** What a statement error does to the transaction block, as decided when the statement began. */
  onError: 'goes on' | 'fails' | 'ends' = 'goes on'
  /** Set while statements share a transaction that no BEGIN started, as those of one client message do. */
  isInImplicitBlock = false
  /** Set if someone reads its notifications. */
  inbox: Inbox | undefined
  readonly #defaults: Settings
  readonly #lobSupplies: LobSupplies
  #lifecycle: Lifecycle = Lifecycle.CLOSED
  #context: SessionContext | undefined
  #transaction: Transaction | undefined
  #settings: Settings
  #handles: Handles | undefined
  #lobs: SessionLobs | undefined
  #cursors: Set<HeldCursor> | undefined
  seededRandom: (() => number) | undefined
  #drawnValues: Map<ObjectId, number | bigint> | undefined

  constructor(supplies: SessionSupplies, control: RequestControl, observer: StackObserver | undefined) {
    this.host = supplies.host
    this.data = supplies.data
    this.activity = supplies.activity
    this.int8 = supplies.int8
    this.forms = supplies.forms
    this.control = control
    this.stack = new ContextStack(observer)
    this.locks = new SessionLocks(supplies.locks, supplies.host.clock)
    this.#lobSupplies = supplies.lobs
    this.#defaults = supplies.defaults
    this.#settings = supplies.defaults
  }

  get id(): number {
    return this.locks.owner.sessionId
  }

  get lifecycle(): Lifecycle {
    return this.#lifecycle
  }

  get transaction(): Transaction | undefined {
    return this.#transaction
  }

  /** Whether the running statement's transaction goes on after it. */
  get isInTransaction(): boolean {
    return this.#lifecycle.isInBlock || this.isInImplicitBlock || this.routine !== undefined
  }

  /** Another one for each life of the actor. */
  get context(): SessionContext {
    return required(this.#context, 'a session context')
  }

  /** The innermost one. */
  get statement(): StatementContext | undefined {
    const context = this.stack.innermost('statement')
    return context instanceof StatementContext ? context : undefined
  }

  /** The cursors that have outlived their transactions, and large objects made outside any. */
  get handles(): Handles {
    this.#handles ??= this.context.own(new Handles())
    return this.#handles
  }

  get lobs(): SessionLobs {
    this.#lobs ??= new SessionLobs(this, this.#lobSupplies)
    return this.#lobs
  }

  /** To give to `SessionLobs.releaseSince` and `detachResults`. */
  get lobMark(): number {
    return this.#lobSupplies.handleCount
  }

  get hasLobs(): boolean {
    return this.#lobs !== undefined && this.#lobs.byLocator.size > 0
  }

  /** Every open cursor, whoever owns it. */
  get cursors(): Set<HeldCursor> {
    this.#cursors ??= new Set()
    return this.#cursors
  }

  get cursorCount(): number {
    return this.#cursors?.size ?? 0
  }

  get settings(): Settings {
    return this.#transaction?.state.settings ?? this.#settings
  }

  get drawnValues(): Map<ObjectId, number | bigint> {
    this.#drawnValues ??= new Map()
    return this.#drawnValues
  }

  /** Starts a life that has nothing of an earlier one. */
  open(id: number): void {
    this.advance('open')
    this.locks.owner.sessionId = id
    this.locks.owner.statement = ''
    this.failure = undefined
    this.lostModes = undefined
    this.temporarySchema = undefined
    this.#settings = this.#defaults
    this.#drawnValues = undefined
    this.seededRandom = undefined
    this.#handles = undefined
    this.inbox = undefined
    this.isInImplicitBlock = false
    this.#context = this.stack.push(new SessionContext(id))
    this.#context.own(this.locks)
  }

  /** Before its first statement: gives it other settings than the database's, which RESET then goes back to. */
  startWith(settings: Settings): void {
    this.#settings = settings.asInitial()
  }

  /** Ends a session that is idle. Any other is ended by unwinding it. */
  close(): void {
    this.stack.pop(this.context)
    this.advance('close')
  }

  advance(event: LifecycleEvent): void {
    this.#lifecycle = this.#lifecycle.after(event)
  }

  beginTransaction(startMs: number): Transaction {
    const transaction = new Transaction(this.data, this.locks, this.#settings, startMs)
    this.stack.push(transaction.context)
    this.#transaction = transaction
    return transaction
  }

  /** After its commit has been published, or to roll it back. */
  endTransaction(transaction: Transaction, outcome: 'committed' | 'rolled back'): void {
    if (outcome === 'committed') this.#settings = transaction.state.lastingSettings
    this.stack.pop(transaction.context)
    this.#transaction = undefined
  }

  abortedError(): SqlError {
    const message = 'current transaction is aborted, commands ignored until end of transaction block'
    return sqlError('in_failed_sql_transaction', message, { cause: this.failure })
  }

  /**
   * Pops the stack as far as the error demands, and brings the life cycle into line with what is left.
   * `routine` is the one that asked for the failed work. An error on its way out of nested routines
   * comes through once for each, and ends one statement each time.
   */
  unwind(thrown: unknown, routine?: RoutineFrame): SqlError {
    const error = toSqlError(thrown)
    const { statement } = this
    const isNew = error.contexts.length === 0
    const endsBlock = this.onError === 'ends' && (routine !== undefined || this.#lifecycle.isInBlock)
    if (endsBlock && error.severity === 'statement') error.severity = 'transaction'
    // With no statement of its own left to end, a statement error must not reach what lies below.
    if (error.severity === 'statement' && statement === routine?.statement) return error
    const modes = this.#transaction?.modes
    this.stack.cleanupOnError(error)
    if (isNew && statement !== undefined && errorChannel.hasSubscribers) {
      const event: ErrorEvent = { sessionId: this.id, text: this.locks.owner.statement, error }
      this.control.inCallerScope(() => errorChannel.publish(event))
    }
    if (routine !== undefined && error.severity === 'statement') return error
    if (this.#transaction?.hasEnded) this.#transaction = undefined
    if (isAtLeast(error.severity, 'session')) {
      if (!this.#lifecycle.isClosed) this.advance('close')
      this.failure = error
    } else if (this.#lifecycle.isInBlock) this.#afterErrorInBlock(error, modes)
    return error
  }

  #afterErrorInBlock(error: SqlError, modes: TransactionModes | undefined): void {
    if (this.onError === 'ends') this.advance('end')
    else if (!this.#lifecycle.isFailed && (this.onError === 'fails' || this.#transaction === undefined)) {
      this.failure = error
      this.lostModes = this.#transaction === undefined ? modes : undefined
      this.advance('fail')
    }
  }
}
