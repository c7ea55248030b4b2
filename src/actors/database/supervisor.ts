/** One open database: its actors, its sessions, and the order in which they start and stop. */

import { type Actor, createActor, toPromise } from 'xstate'
import { required } from '../../context/invariant.ts'
import { copyOf, type SqlError, sqlError } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import type { Host } from '../../host/host.ts'
import { runTask } from '../../host/task-runner.ts'
import type { Catalog } from '../../sql/catalog/catalog.ts'
import { dropTemporarySchemas } from '../../sql/execute/definition/index.ts'
import type { Environment, JsForms } from '../../sql/types/type.ts'
import type { Store, StoreOptions } from '../../store/store.ts'
import type { Backend, Relayed, RelayListener } from '../commands/backend.ts'
import { LocalBackend } from '../commands/local-backend.ts'
import { ESCALATION_THRESHOLD, LockTable } from '../lock/lock-table.ts'
import { RoutineRegistry } from '../routines/routine-registry.ts'
import { lendLob } from '../session/lent-lob.ts'
import { LOCATOR_PROCEDURES } from '../session/locator-procedures.ts'
import type { Supervisor } from '../session/messages.ts'
import { InternalRequest } from '../session/requests.ts'
import { SessionActor } from '../session/session-actor.ts'
import { observed } from '../shared/address.ts'
import { type LogEntry, logEntryOf } from '../shared/diagnostics.ts'
import type { Settings } from '../shared/settings.ts'
import type { LobSupplies } from '../state/lob-handle.ts'
import type { SessionSupplies } from '../state/session.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import { Certifier, HISTORY_KEYS } from '../transaction/serializable/certifier.ts'
import { SharedData } from '../transaction/shared-data.ts'
import { closeAll } from './close-sessions.ts'
import { databaseChart, type Shutdown } from './database-chart.ts'
import { SessionRegistry } from './session-registry.ts'

export interface EngineOptions {
  readonly defaults: Settings
  readonly int8: Environment['int8']
  readonly forms: JsForms
  readonly maxSessions: number
  readonly exposeLob: LobSupplies['expose']
  /** Makes the backend of a database whose data is elsewhere. */
  readonly backend?: ((local: Backend) => Backend) | undefined
  readonly lockEscalationThreshold?: number | undefined
  readonly historyKeys?: number | undefined
  readonly log: (entry: LogEntry) => void
  /** Told when the database begins to stop, with a promise for the release of its directory. */
  readonly onStopping: (stopped: Promise<unknown>) => void
}

export class DatabaseSupervisor implements Supervisor<SessionActor>, Shutdown {
  readonly host: Host
  readonly data: SharedData
  readonly routines = new RoutineRegistry(LOCATOR_PROCEDURES)
  readonly lockTable: LockTable
  readonly sessions = new SessionRegistry(() => new SessionActor(this.#supplies, this.#backend, this))
  readonly options: StoreOptions & EngineOptions
  readonly #backend: Backend
  readonly #supplies: SessionSupplies
  readonly #actor: Actor<typeof databaseChart>
  readonly #stopped: Promise<unknown>
  readonly #releaseResources: () => Promise<void>
  stopReason: SqlError | undefined
  #isRunning = true
  #failure: SqlError | undefined
  #closeError: SqlError | undefined

  constructor(
    host: Host,
    store: Store,
    catalog: Catalog,
    releaseResources: () => Promise<void>,
    options: StoreOptions & EngineOptions,
  ) {
    const storage = { store, host, onFailure: (error: SqlError): void => this.childCrashed(error) }
    this.lockTable = new LockTable(
      options.lockEscalationThreshold ?? ESCALATION_THRESHOLD,
      host.random.next() * 2 ** 32,
    )
    this.options = options
    this.#releaseResources = releaseResources
    this.#actor = createActor(databaseChart, { input: { lockTable: this.lockTable, storage, shutdown: this } }).start()
    this.#stopped = toPromise(this.#actor)
    const { children } = this.#actor.getSnapshot()
    const locks = observed(required(children.locks, 'the lock actor'), host.observer?.watch('locks'))
    const local = new LocalBackend(this.routines)
    const certifier = new Certifier(options.historyKeys ?? HISTORY_KEYS)
    this.host = host
    this.data = new SharedData(store, required(children.storage, 'the storage actor'), catalog, certifier)
    this.#backend = options.backend?.(local) ?? local
    this.#supplies = {
      host,
      data: this.data,
      locks: { address: locks, fences: this.lockTable.fences },
      lobs: {
        store: store.lobs,
        clock: host.clock,
        scheduler: host.scheduler,
        handleCount: 0,
        expose: options.exposeLob,
        lend: (kind, value) => lendLob(this.openSession(), kind, value),
      },
      activity: this.sessions,
      defaults: options.defaults,
      int8: options.int8,
      forms: options.forms,
    }
  }

  /** False if its sessions send their SQL elsewhere. */
  get holdsData(): boolean {
    return this.#backend instanceof LocalBackend
  }

  /** Undefined if its sessions commit here, where their notifications need no relay. */
  relay(channel: string, listener: RelayListener): Relayed | undefined {
    return this.#backend.relay?.(channel, listener)
  }

  openSession(): SessionActor {
    const { maxSessions } = this.options
    if (this.sessions.count >= maxSessions && this.#isRunning) {
      throw sqlError('too_many_connections', `too many sessions: the limit is ${maxSessions}`, {
        hint: 'Each call in flight is a session. Close those that are finished, or raise maxSessions.',
      })
    }
    return this.#openUncounted()
  }

  /** Runs the engine's own work as a statement, in a session of its own. */
  perform<T>(description: string, work: (execution: StatementExecution) => Task<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const request = new InternalRequest(description, work, { resolve, reject })
      request.isLast = true
      this.#openUncounted().send(request)
    })
  }

  verifyStore(): Promise<string[]> {
    return new Promise((reply) => {
      this.#requireRunning()
      this.#actor.getSnapshot().children.storage?.send({ type: 'verify', reply })
    })
  }

  /** Without a name, all of them: those that a crash or a close left behind. */
  dropTemporarySchemas(name: string | undefined): Promise<void> {
    return this.perform('dropping temporary objects', (execution) => dropTemporarySchemas(execution, name))
  }

  async close(): Promise<void> {
    const isFirst = this.#stop({ type: 'close' })
    await this.#stopped
    if (isFirst && this.#closeError !== undefined) throw this.#closeError
  }

  /** If it was a session's cleanup that failed, the others hear of that, and not of the session's own error. */
  fail(reported: SqlError): void {
    const error = reported.suppressed.find(({ severity }) => severity === 'database') ?? reported
    this.#failure ??= error
    this.#stop({ type: 'fail', error })
  }

  childCrashed(cause: SqlError): void {
    const error = copyOf(cause)
    error.severity = 'database'
    this.log(error, undefined)
    this.fail(error)
  }

  log(error: SqlError, sessionId: number | undefined): void {
    this.options.log(logEntryOf(error, sessionId))
  }

  recycled(actor: SessionActor): void {
    this.sessions.keepSpare(actor)
  }

  async closed(actor: SessionActor): Promise<void> {
    const { temporarySchema } = actor.session
    this.sessions.forget(actor)
    // If this fails, or the database is stopping, the next open drops them.
    if (temporarySchema !== undefined && this.#isRunning)
      await this.dropTemporarySchemas(temporarySchema).catch(() => {})
  }

  async closeSessions(failure: SqlError | undefined): Promise<void> {
    const reason = failure ?? sqlError('admin_shutdown', 'the database was closed')
    this.stopReason = reason
    await runTask(closeAll(this.sessions.open, reason, this.host.scheduler), this.host.scheduler)
    this.sessions.forgetSpares()
  }

  async closeStore(): Promise<void> {
    const { storage } = this.#actor.getSnapshot().children
    if (storage?.getSnapshot().status === 'active') {
      if (this.#failure === undefined && this.data.counters.hasUnsaved) await this.#saveCounters()
      this.#closeError = await new Promise((reply) => storage.send({ type: 'close', reply }))
    }
    await this.#releaseResources()
    await this.#backend.close()
  }

  /** So that numbers drawn by transactions that rolled back are not given out again. No data depends on it. */
  async #saveCounters(): Promise<void> {
    const writes = this.data.store.createWriteSet()
    this.data.counters.saveWith(writes, [])
    await new Promise<unknown>((done) => {
      this.data.storage.send({
        type: 'commit',
        request: { writes, published: () => done(undefined), failed: done },
      })
    })
    writes.release()
  }

  #stop(message: { type: 'close' } | { type: 'fail'; error: SqlError }): boolean {
    if (!this.#isRunning) return false
    this.#isRunning = false
    this.options.onStopping(this.#stopped)
    this.#actor.send(message)
    return true
  }

  #openUncounted(): SessionActor {
    this.#requireRunning()
    return this.sessions.openSession()
  }

  #requireRunning(): void {
    if (this.#isRunning) return
    const cause = this.#failure
    throw cause === undefined
      ? sqlError('connection_does_not_exist', 'the database is closed')
      : sqlError('connection_does_not_exist', `the database has stopped: ${cause.message}`, {
          cause,
          hint: 'Open it again to recover.',
        })
  }
}
