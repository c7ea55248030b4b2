/** The session as functions and system views see it during one statement. */

import type { ResourceScope } from '../../context/resource.ts'
import { type SqlWarning, sqlError, unsupported } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import type { ChannelCommand } from '../../sql/bind/command.ts'
import type { Catalog } from '../../sql/catalog/catalog.ts'
import type { FunctionDefinition, ObjectId } from '../../sql/catalog/objects.ts'
import type { Routine } from '../../sql/functions/routine.ts'
import type {
  AdvisoryLock,
  Counters,
  LockActivity,
  SessionActivity,
  SessionServices,
} from '../../sql/system/session-services.ts'
import type { Environment, Row, Value } from '../../sql/types/type.ts'
import type { Space } from '../../store/contract.ts'
import { ADVISORY_LOCKS } from '../lock/messages.ts'
import { advisoryMode } from '../lock/modes.ts'
import { scalarFunctionOf } from '../routines/host-functions.ts'
import { SETTING_DEFINITIONS } from '../shared/setting-definitions.ts'
import { requireSqlAllowed } from '../shared/sql-allowed.ts'
import type { Published } from '../state/engine.ts'
import type { Session } from '../state/session.ts'
import { changeSetting, readSetting } from '../transaction/configure.ts'
import type { LockTarget } from '../transaction/session-locks.ts'
import type { Transaction } from '../transaction/transaction.ts'
import { StatementLobs } from './statement-lobs.ts'

export abstract class StatementServices implements SessionServices {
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
    this.published = transaction.fixedView?.published ?? session.engine.published
  }

  get sessionId(): number {
    return this.session.id
  }

  get catalog(): Catalog {
    return this.transaction.catalogOver(this.published.catalog)
  }

  get newestCatalog(): Catalog {
    return this.transaction.catalogOver(this.session.engine.published.catalog)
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
    return this.session.engine.int8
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

  abstract runSqlFunction(definition: FunctionDefinition, args: readonly Value[]): Task<Row[]>

  hostFunctions(name: string): readonly Routine<SessionServices>[] {
    const functions = this.session.engine.routines.named(name).filter(({ kind }) => kind === 'function')
    return functions.map((routine) => scalarFunctionOf(routine, this))
  }

  nowMs(): number {
    return this.session.engine.host.clock.nowMs()
  }

  random(): number {
    return this.session.seededRandom?.() ?? this.session.engine.host.random.next()
  }

  useRandom(next: () => number): void {
    this.session.seededRandom = next
  }

  randomBytes(count: number): Uint8Array {
    return this.session.engine.host.random.bytes(count)
  }

  shouldPause(): boolean {
    return this.session.control.isInterrupted || this.session.engine.host.scheduler.sliceExpired()
  }

  requireWritable(action: string): void {
    requireSqlAllowed(this.session.routine, 'modifies sql data')
    this.isWriting = true
    if (!this.transaction.state.readOnly) return
    throw sqlError('read_only_sql_transaction', `cannot execute ${action} in a read-only transaction`)
  }

  warn(warning: SqlWarning): void {
    if (this.session.settings.shows(warning.level)) this.warnings.push(warning)
  }

  setting(name: string): string | undefined {
    return readSetting(this.transaction, name)
  }

  settingNames(): readonly string[] {
    return Array.from(SETTING_DEFINITIONS.values(), ({ name }) => name)
  }

  setSetting(name: string, value: string | undefined, local: boolean): void {
    changeSetting(this.transaction, { name, value }, local)
  }

  *sleep(durationMs: number): Task<void> {
    let resume: (() => void) | undefined
    const timer = this.resources.own(this.session.engine.host.clock.setTimer(durationMs, () => resume?.()))
    yield {
      reason: 'a timer',
      interruptible: true,
      begin: (wake) => {
        resume = wake
      },
    }
    this.resources.releaseEarly(timer)
  }

  acquire(target: LockTarget): Task<void> {
    return this.session.locks.acquire(target, this.resources, this.session.settings.lockTimeoutMs)
  }

  *lockAdvisory(lock: AdvisoryLock, wait: boolean): Task<boolean> {
    const { key } = lock
    const mode = advisoryMode(lock)
    if (!wait) return this.session.locks.tryAcquire(ADVISORY_LOCKS, key, { name: key }, mode)
    yield* this.acquire({ space: ADVISORY_LOCKS, key, subject: { name: key }, mode })
    return true
  }

  unlockAdvisory(lock: AdvisoryLock): boolean {
    return this.session.locks.unlock(lock.key, advisoryMode(lock))
  }

  unlockAllAdvisory(): void {
    this.session.locks.release()
  }

  signalChannel(command: ChannelCommand): void {
    if (command.kind === 'listen' && this.session.inbox === undefined) {
      throw unsupported('LISTEN outside a connection to the server', { hint: 'Use db.listen().' })
    }
    this.transaction.post(command)
  }

  notify(channel: string, payload: string): void {
    this.signalChannel({ kind: 'notify', channel, payload })
  }

  listeningChannels(): readonly string[] {
    return this.session.inbox?.channels ?? []
  }

  *sizeOf(spaces: readonly Space[]): Task<number> {
    const snapshot = this.resources.own(this.session.engine.store.snapshot())
    let totalBytes = 0
    for (const space of spaces) totalBytes += yield* snapshot.sizeOf(space, () => this.shouldPause())
    this.resources.releaseEarly(snapshot)
    return totalBytes
  }

  sessions(): readonly SessionActivity[] {
    return this.session.engine.sessions.activity()
  }

  locks(): readonly LockActivity[] {
    return this.session.engine.sessions.locks()
  }

  signalSession(id: number, signal: 'cancel' | 'terminate'): boolean {
    return this.session.engine.sessions.signal(id, signal)
  }
}
