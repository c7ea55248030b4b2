/** A transaction's private state, and how to take it back to an earlier point. */

import type { Grant } from '../../context/memory.ts'
import type { Resource } from '../../context/resource.ts'
import type { Undoable } from '../../context/rollback.ts'
import { rollbackOrStop } from '../../context/rollback.ts'
import { sqlError } from '../../context/sql-error.ts'
import type { Eventual, Task } from '../../context/task.ts'
import { TransactionContext } from '../../context/transaction-context.ts'
import type { ChannelCommand, Isolation } from '../../sql/bind/command.ts'
import type { Catalog } from '../../sql/catalog/catalog.ts'
import { writeCatalogChanges } from '../../sql/catalog/catalog-store.ts'
import type { CatalogChanges, ObjectId, SequenceDefinition } from '../../sql/catalog/objects.ts'
import type { PendingCheck } from '../../sql/execute/execution.ts'
import type { Counters } from '../../sql/system/session-services.ts'
import type { Snapshot, WriteSet } from '../../store/contract.ts'
import type { Inbox } from '../notifications/channels.ts'
import { Outbox } from '../notifications/outbox.ts'
import type { Settings } from '../shared/settings.ts'
import { Handles } from './handles.ts'
import type { Participant } from './serializable/certifier.ts'
import type { Shield } from './serializable/shields.ts'
import type { SessionLocks } from './session-locks.ts'
import type { Published, SharedData } from './shared-data.ts'

/** Everything that a rollback restores, apart from writes, locks and checks. It is replaced whole. */
export interface TransactionState {
  readonly settings: Settings
  /** What the session keeps after a commit: the settings without SET LOCAL. */
  readonly lastingSettings: Settings
  readonly readOnly: boolean
  readonly catalogChanges: CatalogChanges
  readonly droppedCounters: readonly ObjectId[]
  readonly tablesWithKeyChanges: readonly ObjectId[]
  /** From SET CONSTRAINTS, by constraint; `all` stands for the rest. */
  readonly deferrals: ReadonlyMap<ObjectId | 'all', boolean>
  /** How many of the commands in its outbox count. */
  readonly outboxLength: number
}

/** Newest first, sharing its tail, so that a savepoint keeps the list as it was for nothing. */
export interface CheckList {
  readonly check: PendingCheck
  readonly earlier: CheckList | undefined
}

/** One moment of the database: its rows, and the catalog that describes them. */
export interface View {
  readonly snapshot: Snapshot
  readonly published: Published
  /** Set at serializable. */
  readonly participant: Participant | undefined
}

export interface NamedSavepoint {
  readonly name: string
  readonly point: Savepoint
  /** Set by a nested `transaction()`. SQL in its body cannot reach it, nor those before it. */
  readonly isManaged: boolean
}

export interface TransactionModes {
  readonly isolation: Isolation
  readonly isDeferrable: boolean
  readonly readOnly: boolean
}

const NONE: readonly never[] = []
const EMPTY_MAP: ReadonlyMap<never, never> = new Map<never, never>()

export class Transaction implements Resource, Undoable {
  readonly context: TransactionContext = new TransactionContext(this)
  startMs: number
  isolation: Isolation
  state: TransactionState
  checks: CheckList | undefined
  checkMemory: Grant | undefined
  savepoints: NamedSavepoint[] | undefined
  /** Whether it has run a query, after which its isolation is fixed. */
  hasQueried = false
  hasMovedCounters = false
  isDeferrable: boolean
  /** Set once it is serializable, known to only read, and about to take its snapshot. */
  shield: Shield | undefined
  hasEnded = false
  /** The table that it last locked for writing, which its next statement need not ask for again. */
  writtenTableId: ObjectId | undefined
  /** Sequences that it is known to have locked, and the one that its statement must wait for before it starts again. */
  heldSequences: readonly ObjectId[] = NONE
  awaitedSequence: SequenceDefinition | undefined
  /** Above read committed, the one view that all its statements use. */
  fixedView: View | undefined
  readonly data: SharedData
  readonly #locks: SessionLocks
  #writes: WriteSet | undefined
  #handles: Handles | undefined
  #counters: Counters | undefined
  #outbox: Outbox | undefined
  #ownCatalog: { readonly base: Catalog; readonly changes: CatalogChanges; readonly catalog: Catalog } | undefined

  constructor(data: SharedData, locks: SessionLocks, settings: Settings, startMs: number) {
    this.data = data
    this.#locks = locks
    this.startMs = startMs
    this.isolation = settings.defaultIsolation
    this.isDeferrable = settings.defaultDeferrable
    this.state = initialState(settings)
    this.context.own(this)
  }

  get description(): string {
    return `${this.isolation}${this.state.readOnly ? ', read only' : ''} transaction`
  }

  /** Made on first use: most transactions only read. */
  get writes(): WriteSet {
    this.#writes ??= this.data.store.createWriteSet()
    return this.#writes
  }

  /** Its cursors, and whatever else a rollback to a savepoint must release. */
  get handles(): Handles {
    this.#handles ??= this.context.own(new Handles())
    return this.#handles
  }

  get handlePosition(): number {
    return this.#handles?.position ?? 0
  }

  get counters(): Counters {
    const table = this.data.counters
    this.#counters ??= {
      get: (id) => table.get(id),
      set: (id, value) => {
        this.hasMovedCounters = true
        table.set(id, value)
      },
      drop: (id) => this.change({ droppedCounters: [...this.state.droppedCounters, id] }),
      nextObjectId: () => table.nextObjectId(),
    }
    return this.#counters
  }

  /** What AND CHAIN carries over to the next one. */
  get modes(): TransactionModes {
    return { isolation: this.isolation, isDeferrable: this.isDeferrable, readOnly: this.state.readOnly }
  }

  set modes({ isolation, isDeferrable, readOnly }: TransactionModes) {
    this.isolation = isolation
    this.isDeferrable = isDeferrable
    this.change({ readOnly })
  }

  get writePosition(): number {
    return this.#writes?.position ?? 0
  }

  get hasEffects(): boolean {
    return this.writePosition > 0 || this.hasMovedCounters || this.state.outboxLength > 0
  }

  /** For a transaction that only reads. Call before each statement that may take its snapshot. */
  awaitSafeSnapshot(): Eventual<void> {
    return this.isolation === 'serializable' && this.fixedView === undefined ? this.#raiseShield() : undefined
  }

  *#raiseShield(): Task<void> {
    const { certifier } = this.data
    this.shield ??= yield* certifier.shields.raise(this.context)
    yield* certifier.awaitSafeSnapshot()
  }

  /** The one view of a transaction above read committed. `published` must be the newest. */
  fixView(published: Published): View {
    const { store, certifier } = this.data
    const snapshot = this.context.own(store.snapshot())
    const participant =
      this.isolation === 'serializable' ? this.context.own(certifier.enrol(store.createReadSet(snapshot))) : undefined
    if (this.shield !== undefined) this.shield.firstStamp = participant?.firstStamp ?? 0
    this.fixedView = { snapshot, published, participant }
    return this.fixedView
  }

  change(changes: Partial<TransactionState>): void {
    this.state = { ...this.state, ...changes }
  }

  /** `base` with this transaction's definitions laid over it. */
  catalogOver(base: Catalog): Catalog {
    const changes = this.state.catalogChanges
    if (changes === EMPTY_MAP) return base
    if (this.#ownCatalog?.base !== base || this.#ownCatalog.changes !== changes) {
      this.#ownCatalog = { base, changes, catalog: base.with(changes) }
    }
    return this.#ownCatalog.catalog
  }

  changeCatalog(base: Catalog, changes: CatalogChanges): void {
    const catalog = this.catalogOver(base).with(changes)
    writeCatalogChanges(this.writes, changes)
    this.change({ catalogChanges: new Map([...this.state.catalogChanges, ...changes]) })
    this.#ownCatalog = { base, changes: this.state.catalogChanges, catalog }
  }

  post(command: ChannelCommand): void {
    this.#outbox ??= new Outbox()
    this.change({ outboxLength: this.#outbox.add(command, this.state.outboxLength) })
  }

  /** Call in the step that publishes its commit. */
  deliver(inbox: Inbox | undefined): void {
    this.#outbox?.deliver(this.state.outboxLength, this.#locks.owner.sessionId, inbox, this.data.channels)
  }

  /** Call when locks on catalog objects may have been given back. */
  forgetLocks(): void {
    this.heldSequences = NONE
    this.writtenTableId = undefined
  }

  savepoint(): Savepoint {
    return new Savepoint(this, this.#locks)
  }

  /** The newest savepoint of this name that the caller may reach. Those after it are forgotten. */
  returnToSavepoint(name: string, isManaged: boolean): NamedSavepoint {
    const savepoints = this.savepoints ?? []
    const index = savepoints.findLastIndex(
      (saved) => (saved.isManaged && !isManaged) || (saved.isManaged === isManaged && saved.name === name),
    )
    const found = savepoints[index]
    if (found === undefined || found.isManaged !== isManaged) {
      throw sqlError('invalid_savepoint_specification', `savepoint "${name}" does not exist`)
    }
    savepoints.length = index + 1
    return found
  }

  /** Ends it and starts afresh in the same place on the stack, when a procedure commits or rolls back. */
  renew(startMs: number): void {
    this.context.releaseAll()
    this.context.own(this)
    this.startMs = startMs
    this.forgetLocks()
    this.state = { ...initialState(this.state.settings), lastingSettings: this.state.lastingSettings }
    this.hasEnded = this.hasQueried = this.hasMovedCounters = false
    this.checks = this.checkMemory = this.shield = this.fixedView = this.#writes = this.#handles = undefined
  }

  /**
   * It is its context's oldest resource, so it goes last when that is popped, whether it committed or failed.
   * Nothing was shared before a commit was published, so to roll back is only to let go.
   */
  release(): void {
    this.hasEnded = true
    rollbackOrStop(this)
  }

  rollback(): void {
    this.#writes?.release()
    this.#locks.releaseTo(0)
  }
}

/** A point that a transaction can go back to, any number of times. */
export class Savepoint implements Undoable {
  readonly #transaction: Transaction
  readonly #locks: SessionLocks
  readonly #writePosition: number
  readonly #lockMark: number
  readonly #handlePosition: number
  readonly #state: TransactionState
  readonly #checks: CheckList | undefined

  constructor(transaction: Transaction, locks: SessionLocks) {
    this.#transaction = transaction
    this.#locks = locks
    this.#writePosition = transaction.writePosition
    this.#lockMark = locks.mark
    this.#handlePosition = transaction.handlePosition
    this.#state = transaction.state
    this.#checks = transaction.checks
  }

  get wasReadOnly(): boolean {
    return this.#state.readOnly
  }

  rollback(): void {
    this.undoChanges()
    this.#transaction.forgetLocks()
    this.#locks.releaseTo(this.#lockMark)
  }

  /** Keeps the locks, so that a statement that starts again does not lose its turn. */
  undoChanges(): void {
    const transaction = this.#transaction
    if (transaction.handlePosition > this.#handlePosition) transaction.handles.releaseSince(this.#handlePosition)
    if (transaction.writePosition > this.#writePosition) transaction.writes.rollbackTo(this.#writePosition)
    transaction.state = this.#state
    transaction.checks = this.#checks
  }
}

/** Nearly every transaction starts from the same settings as the one before. */
let lastInitialState: TransactionState | undefined

function initialState(settings: Settings): TransactionState {
  if (lastInitialState?.settings === settings) return lastInitialState
  lastInitialState = {
    settings,
    lastingSettings: settings,
    readOnly: settings.defaultReadOnly,
    catalogChanges: EMPTY_MAP,
    droppedCounters: NONE,
    tablesWithKeyChanges: NONE,
    deferrals: EMPTY_MAP,
    outboxLength: 0,
  }
  return lastInitialState
}
