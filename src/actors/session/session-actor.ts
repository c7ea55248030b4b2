/**
 * The session actor. It runs one request at a time, as a task that goes on synchronously until it
 * has to wait. Whatever the task throws unwinds the context stack, and every request is answered.
 */

import { type Actor, createActor } from 'xstate'
import { invariant, required } from '../../context/invariant.ts'
import { isAtLeast } from '../../context/severity.ts'
import { copyOf, hasCondition, type SqlError, sqlError, toSqlError } from '../../context/sql-error.ts'
import type { Eventual } from '../../context/task.ts'
import type { ActorObserver } from '../../host/observer.ts'
import { type Job, type TaskObserver, TaskRunner } from '../../host/task-runner.ts'
import type { Backend } from '../commands/backend.ts'
import { reentryError } from '../routines/reentry.ts'
import { canceledError } from '../shared/abort.ts'
import { hasSubscribers } from '../shared/diagnostics.ts'
import { type Handler, type HandlerLogic, handlerLogic } from '../shared/handler-logic.ts'
import type { NestedRequest, RequestControl } from '../state/parts.ts'
import { Session, type SessionSupplies } from '../state/session.ts'
import { IdleTimer } from './idle-timer.ts'
import type { SessionMessage, Supervisor } from './messages.ts'
import { type Body, OpenBodies } from './open-bodies.ts'
import { RequestQueue } from './request-queue.ts'
import { BlockRequest, Request } from './requests.ts'

type CloseMessage = SessionMessage & { readonly type: 'close' }

const sessionLogic: HandlerLogic<SessionMessage> = handlerLogic()

export class SessionActor implements Handler<SessionMessage>, RequestControl, TaskObserver<unknown> {
  readonly session: Session
  readonly backend: Backend
  readonly #actor: Actor<HandlerLogic<SessionMessage>>
  readonly #supervisor: Supervisor<SessionActor>
  readonly #observer: ActorObserver | undefined
  readonly #queue = new RequestQueue()
  readonly #job: Job<Request<unknown>, unknown> = { run: (request) => request.run(this.session, this.backend) }
  #request: Request<unknown> | undefined
  #runner: TaskRunner<unknown> | undefined
  #idleTimer: IdleTimer | undefined
  #bodies: OpenBodies | undefined
  #isDraining = false
  #isAwaitingBody = false
  /** Orders to close that wait for the running request to unwind, or to see its commit through. */
  #closings: CloseMessage[] | undefined

  constructor(supplies: SessionSupplies, backend: Backend, supervisor: Supervisor<SessionActor>) {
    this.#observer = supplies.host.observer?.watch('session')
    this.session = new Session(supplies, this, this.#observer)
    this.backend = backend
    this.#supervisor = supervisor
    this.#actor = createActor(sessionLogic, { input: this }).start()
  }

  get isBusy(): boolean {
    return this.#request !== undefined
  }

  get waitingFor(): string | undefined {
    return this.#runner?.waitingOn?.reason
  }

  get isInterrupted(): boolean {
    return this.#runner?.isInterrupted ?? false
  }

  get isManaged(): boolean {
    return this.#queue.depth > 0
  }

  /** Begins a session. One that cannot be set up is unwound, since nobody will get a handle to close it with. */
  open(id: number): void {
    try {
      this.session.open(id)
    } catch (thrown) {
      const error = toSqlError(thrown)
      error.severity = 'session'
      this.#unwindAll(error)
      throw error
    }
  }

  send(message: SessionMessage): void {
    // This runs in the sender's asynchronous context, which shows whether the sender is one of the session's routines.
    if (message.type === 'request') {
      const reentry = this.session.routine && reentryError(this.session)
      if (reentry !== undefined) throw reentry
      if (this.backend.routines.version > 0 || hasSubscribers()) message.keepCallerScope()
    }
    this.#observer?.received(message)
    this.#actor.send(message)
  }

  /** For an actor that will not be used again. It still answers whoever has a handle to it. */
  retire(): void {
    this.#idleTimer?.release()
  }

  receive(message: SessionMessage): void {
    switch (message.type) {
      case 'request':
        this.#accept(message)
        break
      case 'cancel':
        this.interrupt(canceledError())
        if (this.session.hasLobs) this.session.lobs.interrupt(canceledError())
        break
      case 'expire':
        this.#expire(message.request, message.error)
        break
      case 'enterBody':
        this.#enterBody(message.body)
        break
      case 'skipBody':
        this.#isAwaitingBody = false
        break
      case 'cancelBody':
        this.#refuseDeeperThan(message.depth, message.error)
        this.interrupt(message.error)
        break
      case 'leaveBody':
        this.#bodies?.leave(message.depth)
        for (const stranded of this.#queue.leaveBody(message.depth)) this.#refuse(stranded, transactionEndedError())
        break
      case 'recycle':
        this.#recycle()
        break
      case 'close':
        this.#close(message)
        break
    }
    this.#drain()
  }

  interrupt(error: SqlError): void {
    this.#runner?.interrupt(error)
  }

  withdrawInterruption(error: SqlError): void {
    this.#runner?.withdraw(error)
  }

  noteActivity(): void {
    const { lifecycle, settings } = this.session
    const timeoutMs = settings.idleTransactionTimeoutMs
    if (!this.isBusy && lifecycle.isInBlock && timeoutMs > 0) this.#idleTimer?.start(timeoutMs)
  }

  wasInterruptedBy(error: SqlError): boolean {
    return this.#runner?.wasInterruptedBy(error) ?? false
  }

  inCallerScope<T>(action: () => T): T {
    const scope = this.#request?.callerScope
    return scope === undefined ? action() : scope.runInAsyncScope(action)
  }

  runNested(request: NestedRequest): Eventual<unknown> {
    invariant(request instanceof Request, 'a request of the session')
    return this.#job.run(request)
  }

  completed(value: unknown): void {
    const request = this.#finishRequest()
    if (request instanceof BlockRequest && request.step === 'open') this.#isAwaitingBody = true
    if (this.#leavesObjects(request)) this.closeThen(() => request.reply.resolve(value))
    else {
      request.reply.resolve(value)
      this.#moveOn(request)
    }
  }

  failed(thrown: unknown): void {
    const error = this.session.unwind(thrown)
    const request = this.#finishRequest()
    request.locate(error)
    const endsSession = isAtLeast(error.severity, 'session')
    if (!endsSession && this.#leavesObjects(request)) this.closeThen(() => request.reply.reject(error))
    else {
      request.reply.reject(error)
      if (endsSession) this.#reportEnd(error, error !== this.#closings?.[0]?.error)
      else this.#moveOn(request)
    }
  }

  /** Ends the session, and calls back once its temporary objects are gone too. */
  closeThen(reply: () => void): void {
    this.send({ type: 'close', error: sessionClosedError(), isLogged: false, reply })
  }

  /** A call on the database is answered only when nothing of it is left. */
  #leavesObjects({ isLast }: Request<unknown>): boolean {
    return isLast && this.session.temporarySchema !== undefined
  }

  #accept(request: Request<unknown>): void {
    const { signal, timeout } = request.options
    const { endsBodyAt } = request
    const { stopReason } = this.#supervisor
    if (stopReason !== undefined && !this.#isEnding)
      this.#close({ type: 'close', error: copyOf(stopReason), isLogged: false })
    if (endsBodyAt !== undefined) this.#queue.endBody(endsBodyAt)
    if (this.#isEnding) request.reply.reject(this.#closedError())
    else if (signal?.aborted) {
      request.reply.reject(canceledError(signal.reason))
      if (request.isLast) this.#recycle()
    } else {
      if (signal !== undefined || timeout) {
        request.watch(this.session.host.clock, (error) => this.send({ type: 'expire', request, error }))
      }
      const isNext = endsBodyAt === undefined ? this.#queue.isClear : this.#queue.isEmpty
      if (this.#canStart && isNext) this.#start(request)
      else this.#queue.add(request)
    }
  }

  #enterBody(body: Body): void {
    const { lifecycle, failure, host } = this.session
    this.#queue.enterBody()
    this.#isAwaitingBody = false
    this.#bodies ??= new OpenBodies()
    this.#bodies.enter(body)
    if (lifecycle.isClosed) this.#bodies.sessionEnded(failure ?? sessionClosedError(), host)
  }

  #expire(request: Request<unknown>, error: SqlError): void {
    if (request === this.#request) this.interrupt(error)
    else if (request.place !== undefined) this.#refuse(request, error)
  }

  #refuse(request: Request<unknown>, error: SqlError): void {
    this.#queue.remove(request)
    request.refuse(error)
  }

  #refuseDeeperThan(depth: number, error: SqlError): void {
    for (const request of this.#queue.deeperThan(depth)) this.#refuse(request, copyOf(error))
  }

  get #isEnding(): boolean {
    return this.session.lifecycle.isClosed || this.#closings !== undefined
  }

  get #canStart(): boolean {
    return this.#request === undefined && !this.#isAwaitingBody
  }

  /** A loop rather than a call from each request to the next, which would deepen the stack with the queue. */
  #drain(): void {
    if (this.#isDraining) return
    this.#isDraining = true
    while (this.#canStart) {
      const request = this.#queue.take()
      if (request === undefined) break
      this.#start(request)
    }
    this.#isDraining = false
  }

  #start(request: Request<unknown>): void {
    this.#idleTimer?.stop()
    this.#request = request
    this.#runner = new TaskRunner(this.session.host.scheduler, this, this.#observer)
    this.#runner.startJob(this.#job, request)
  }

  /** An interruption that came too late goes with the runner, so it never reaches the next request. */
  #finishRequest(): Request<unknown> {
    const request = required(this.#request, 'the running request')
    this.#request = undefined
    this.#runner = undefined
    request.stopWatching()
    return request
  }

  #moveOn(finished: Request<unknown>): void {
    const { isInTransaction, settings, host } = this.session
    const closing = this.#closings?.[0]
    if (closing !== undefined) this.#unwindAll(closing.error)
    else if (finished.isLast) this.#recycle()
    else {
      if (isInTransaction && settings.idleTransactionTimeoutMs > 0) {
        this.#idleTimer ??= new IdleTimer(host.clock, () => this.#idledTooLong())
        this.#idleTimer.start(settings.idleTransactionTimeoutMs)
      }
      this.#drain()
    }
  }

  #idledTooLong(): void {
    const error = sqlError(
      'idle_in_transaction_session_timeout',
      'terminating session due to idle-in-transaction timeout',
    )
    this.send({ type: 'close', error, isLogged: true })
  }

  #recycle(): void {
    const { session } = this
    if (session.lifecycle.isIdle && session.temporarySchema === undefined && this.#canStart && !this.isManaged) {
      session.close()
      this.#supervisor.recycled(this)
    } else this.#close({ type: 'close', error: sessionClosedError(), isLogged: false })
  }

  #close(message: CloseMessage): void {
    if (this.session.lifecycle.isClosed) {
      message.reply?.()
      return
    }
    this.#closings = [...(this.#closings ?? []), message]
    this.#refuseDeeperThan(-1, message.error)
    if (this.isBusy) this.interrupt(message.error)
    else this.#unwindAll(message.error)
  }

  #unwindAll(reason: SqlError): void {
    const error = this.session.unwind(reason)
    this.#reportEnd(error, error.suppressed.length > 0)
  }

  #reportEnd(error: SqlError, isUnforeseen: boolean): void {
    const closings = this.#closings ?? []
    this.#closings = undefined
    if (!this.#queue.isEmpty || this.isManaged) this.#refuseDeeperThan(-1, this.#closedError())
    this.#bodies?.sessionEnded(error, this.session.host)
    if (isUnforeseen || closings[0]?.isLogged) this.#supervisor.log(error, this.session.id)
    const cleaned = this.#supervisor.closed(this)
    if (error.severity === 'database') this.#supervisor.fail(error)
    for (const { reply } of closings) void cleaned.then(reply)
  }

  #closedError(): SqlError {
    const reason = this.session.lifecycle.isClosed ? this.session.failure : this.#closings?.[0]?.error
    return sessionClosedError(hasCondition(reason, 'connection_does_not_exist') ? undefined : reason)
  }
}

export function sessionClosedError(cause?: SqlError): SqlError {
  return sqlError('connection_does_not_exist', `the session is closed${cause ? `: ${cause.message}` : ''}`, { cause })
}

export function transactionEndedError(): SqlError {
  return sqlError('no_active_sql_transaction', 'the transaction has ended', {
    hint: 'Await every call before the body returns.',
  })
}
