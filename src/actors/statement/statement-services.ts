/** The session as functions and system views see it during one statement. */

import type { ResourceScope } from '../../context/resource.ts'
import { type SqlWarning, sqlError } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import type { Catalog } from '../../sql/catalog/catalog.ts'
import { isTemporarySchema } from '../../sql/catalog/names.ts'
import type { FunctionDefinition, ObjectId, SequenceDefinition, TableDefinition } from '../../sql/catalog/objects.ts'
import type { Routine } from '../../sql/functions/routine.ts'
import type {
  Activity,
  AdvisoryLocks,
  ChannelAccess,
  Counters,
  SessionServices,
  SettingsAccess,
} from '../../sql/system/session-services.ts'
import type { Environment, JsForms, Row, Value } from '../../sql/types/type.ts'
import type { Space } from '../../store/contract.ts'
import { requireSqlAllowed } from '../shared/sql-allowed.ts'
import type { Session } from '../state/session.ts'
import { settingsOf } from '../transaction/configure.ts'
import type { Published } from '../transaction/shared-data.ts'
import type { Transaction } from '../transaction/transaction.ts'
import type { StatementFrame } from './frame.ts'
import { StatementLobs } from './statement-lobs.ts'
import { advisoryLocksOf, holdSequence } from './statement-locks.ts'

export abstract class StatementServices implements SessionServices, StatementFrame {
  readonly session: Session
  /** This and `warnings` move on with each fetch, if it is a cursor's. */
  transaction: Transaction
  /** The statement's context, or a cursor's scope. */
  readonly resources: ResourceScope
  readonly statementStartMs: number
  warnings: SqlWarning[]
  isWriting = false
  /** Where in the write set each routine that wrote began and ended, in pairs. */
  routineWrites: number[] | undefined
  /** The commit whose catalog the statement uses. */
  published: Published
  #lobs: StatementLobs | undefined

  constructor(session: Session, transaction: Transaction, resources: ResourceScope, startMs: number) {
    this.session = session
    this.transaction = transaction
    this.resources = resources
    this.statementStartMs = startMs
    this.warnings = []
    this.published = transaction.fixedView?.published ?? session.data.published
  }

  get sessionId(): number {
    return this.session.id
  }

  get catalog(): Catalog {
    return this.transaction.catalogOver(this.published.catalog)
  }

  get newestCatalog(): Catalog {
    return this.transaction.catalogOver(this.session.data.published.catalog)
  }

  get searchPath(): readonly string[] {
    return this.session.settings.searchPath
  }

  get temporarySchema(): string | undefined {
    return this.session.temporarySchema
  }

  get timeZone(): string {
    return this.session.settings.timeZone
  }

  get int8(): Environment['int8'] {
    return this.session.int8
  }

  get forms(): JsForms {
    return this.session.forms
  }

  get transactionStartMs(): number {
    return this.transaction.startMs
  }

  get drawnValues(): Map<ObjectId, number | bigint> {
    return this.session.drawnValues
  }

  get lobs(): StatementLobs {
    this.#lobs ??= new StatementLobs(this)
    return this.#lobs
  }

  get counters(): Counters {
    return this.transaction.counters
  }

  get settings(): SettingsAccess {
    return settingsOf(this.transaction)
  }

  get advisoryLocks(): AdvisoryLocks {
    return advisoryLocksOf(this)
  }

  get channels(): ChannelAccess {
    return {
      listening: this.session.inbox?.channels ?? [],
      notify: (channel, payload) => this.transaction.post({ kind: 'notify', channel, payload }),
    }
  }

  get triggerDepth(): number {
    return this.session.routine?.triggerDepth ?? 0
  }

  get activity(): Activity {
    return this.session.activity
  }

  abstract hostFunctions(name: string): readonly Routine<SessionServices>[]

  abstract runSqlFunction(definition: FunctionDefinition, args: readonly Value[]): Task<Row[]>

  nowMs(): number {
    return this.session.host.clock.nowMs()
  }

  random(): number {
    return this.session.seededRandom?.() ?? this.session.host.random.next()
  }

  useRandom(next: () => number): void {
    this.session.seededRandom = next
  }

  randomBytes(count: number): Uint8Array {
    return this.session.host.random.bytes(count)
  }

  shouldPause(): boolean {
    return this.session.control.isInterrupted || this.session.host.scheduler.sliceExpired()
  }

  requireWritable(action: string, targets?: readonly (TableDefinition | SequenceDefinition)[]): void {
    requireSqlAllowed(this.session.routine, 'modifies sql data')
    this.isWriting = true
    if (!this.transaction.state.readOnly) return
    if (targets?.every((target) => isTemporarySchema(this.catalog.schemaNameOf(target)))) return
    throw sqlError('read_only_sql_transaction', `cannot execute ${action} in a read-only transaction`)
  }

  holdSequence(sequence: SequenceDefinition): void {
    holdSequence(this, sequence)
  }

  warn(warning: SqlWarning): void {
    if (this.session.settings.shows(warning.level)) this.warnings.push(warning)
  }

  *sleep(durationMs: number): Task<void> {
    let resume: (() => void) | undefined
    const timer = this.resources.own(this.session.host.clock.setTimer(durationMs, () => resume?.()))
    yield {
      reason: 'a timer',
      interruptible: true,
      begin: (wake) => {
        resume = wake
      },
    }
    this.resources.releaseEarly(timer)
  }

  *sizeOf(spaces: readonly Space[]): Task<number> {
    const snapshot = this.resources.own(this.session.data.store.snapshot())
    let totalBytes = 0
    for (const space of spaces) totalBytes += yield* snapshot.sizeOf(space, () => this.shouldPause())
    this.resources.releaseEarly(snapshot)
    return totalBytes
  }
}
