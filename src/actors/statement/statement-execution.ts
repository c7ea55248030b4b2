/** One attempt at a statement: its view of the data. What only writes and definitions need is made when they ask. */

import { required } from '../../context/invariant.ts'
import { StatementMemory } from '../../context/memory.ts'
import type { Resource, ResourceScope } from '../../context/resource.ts'
import type { Task } from '../../context/task.ts'
import type { Isolation } from '../../sql/bind/command.ts'
import type { FunctionDefinition } from '../../sql/catalog/objects.ts'
import type {
  Conflicts,
  DeferredChecks,
  ExclusionClaims,
  Execution,
  RowLocks,
  SchemaAccess,
  Triggers,
} from '../../sql/execute/execution.ts'
import type { OnlineWork } from '../../sql/execute/write/maintenance/online-work.ts'
import type { Routine } from '../../sql/functions/routine.ts'
import type { SessionServices } from '../../sql/system/session-services.ts'
import type { Row, Value } from '../../sql/types/type.ts'
import type { Reader, ScratchFile, Snapshot, WriteSet } from '../../store/contract.ts'
import type { Session } from '../state/session.ts'
import { deferredChecksOf } from '../transaction/deferred-checks.ts'
import type { Transaction } from '../transaction/transaction.ts'
import { StatementOnlineWork } from './online-work.ts'
import { RESTART, staleViewError } from './restart-signal.ts'
import type { RoutineInvoker } from './routine-invoker.ts'
import { StatementConflicts } from './statement-conflicts.ts'
import { StatementRowLocks } from './statement-locks.ts'
import { StatementSchema } from './statement-schema.ts'
import { StatementServices } from './statement-services.ts'

/** What the life of a statement needs of a `Backend`. */
export interface StatementBackend {
  readonly routines: RoutineInvoker<StatementExecution>
  /** False for a transaction that has nothing to commit, and just ends. */
  needsCommit(session: Session, transaction: Transaction): boolean
  /** False if nothing was stored. Once this has begun, its outcome is always seen through and reported. */
  commit(session: Session, transaction: Transaction): Task<boolean>
}

const NO_PARAMETERS: readonly Value[] = []

export class StatementExecution extends StatementServices implements Execution {
  readonly backend: StatementBackend
  parameters: readonly Value[] = NO_PARAMETERS
  startPosition: number = this.transaction.writePosition
  #snapshot: Snapshot | undefined
  #pinned: Snapshot | undefined
  #memory: StatementMemory | undefined
  #reader: Reader | undefined
  #ownView: Reader | undefined
  #newest: Reader | undefined
  #rowLocks: RowLocks | undefined
  #conflicts: Conflicts | undefined

  constructor(
    session: Session,
    backend: StatementBackend,
    transaction: Transaction,
    resources: ResourceScope,
    startMs: number,
  ) {
    super(session, transaction, resources, startMs)
    this.backend = backend
  }

  /** Call in the same synchronous step in which `published` was last known to be the newest. */
  openSnapshot(): void {
    const { transaction } = this
    transaction.hasQueried = true
    if (transaction.isolation === 'read committed') this.#snapshot = this.own(this.session.data.store.snapshot())
    else this.#snapshot = (transaction.fixedView ?? transaction.fixView(this.published)).snapshot
  }

  get isolation(): Isolation {
    return this.transaction.isolation
  }

  get isReplica(): boolean {
    return this.session.settings.isReplica
  }

  get memory(): StatementMemory {
    this.#memory ??= this.own(new StatementMemory(this.session.host.memory, this.session))
    return this.#memory
  }

  get workMemoryBytes(): number {
    return this.session.settings.workMemoryBytes
  }

  get snapshot(): Snapshot {
    return required(this.#snapshot, "the statement's snapshot")
  }

  get #committed(): Reader {
    return this.transaction.fixedView?.participant?.reads.reader ?? this.snapshot
  }

  get reader(): Reader {
    this.#reader ??= this.startPosition === 0 ? this.#committed : this.writes.over(this.#committed, this.startPosition)
    return this.#reader
  }

  get ownView(): Reader {
    this.#ownView ??= this.writes.over(this.snapshot)
    return this.#ownView
  }

  get newest(): Reader {
    this.#newest ??= this.writes.over(this.session.data.store.latest)
    return this.#newest
  }

  get isStale(): boolean {
    return this.snapshot.version !== this.session.data.store.version
  }

  get writes(): WriteSet {
    return this.transaction.writes
  }

  get rowLocks(): RowLocks {
    this.#rowLocks ??= new StatementRowLocks(this)
    return this.#rowLocks
  }

  get deferredChecks(): DeferredChecks {
    return deferredChecksOf(this.transaction, this.session.host.memory)
  }

  get onlineWork(): OnlineWork | undefined {
    return this.session.isInTransaction ? undefined : new StatementOnlineWork(this)
  }

  get triggers(): Triggers {
    return this.backend.routines.triggersFor(this)
  }

  get schema(): SchemaAccess {
    return new StatementSchema(this)
  }

  get conflicts(): Conflicts {
    this.#conflicts ??= new StatementConflicts(this)
    return this.#conflicts
  }

  get claims(): ExclusionClaims {
    const board = this.session.data.claims
    return { own: (indexId) => board.claimsOf(this.transaction.context, indexId), all: (indexId) => board.on(indexId) }
  }

  pinNewest(): Reader {
    const { store } = this.session.data
    if (this.#pinned?.version !== store.version) this.#pinned = this.own(store.snapshot())
    return this.writes.over(this.#pinned, this.writes.position)
  }

  own<R extends Resource>(resource: R): R {
    return this.resources.own(resource)
  }

  createScratchFile(): ScratchFile {
    return this.own(this.session.data.store.createScratchFile())
  }

  restart(): never {
    if (this.transaction.fixedView === undefined) throw RESTART
    throw staleViewError()
  }

  /** The same statement, with another owner for what it takes. */
  within(resources: ResourceScope): StatementExecution {
    const execution = new StatementExecution(
      this.session,
      this.backend,
      this.transaction,
      resources,
      this.statementStartMs,
    )
    execution.published = this.published
    execution.warnings = this.warnings
    return execution
  }

  /** For a query that must see just what this statement sees. */
  withSameView(resources: ResourceScope): StatementExecution {
    const execution = this.within(resources)
    execution.borrowView(this)
    return execution
  }

  /** In place of `openSnapshot`. It must end before the lender does. */
  borrowView(lender: StatementExecution): void {
    this.startPosition = lender.startPosition
    this.#snapshot = lender.#snapshot
    if (this.#snapshot === undefined) this.openSnapshot()
  }

  hostFunctions(name: string): readonly Routine<SessionServices>[] {
    return this.backend.routines.functionsNamed(name, this)
  }

  runSqlFunction(definition: FunctionDefinition, args: readonly Value[]): Task<Row[]> {
    return this.backend.routines.callSqlFunction(definition, args, this)
  }

  /** Another attempt within the same statement context, on what has been published since. */
  again(): StatementExecution {
    this.#memory?.release()
    return new StatementExecution(this.session, this.backend, this.transaction, this.resources, this.statementStartMs)
  }
}
