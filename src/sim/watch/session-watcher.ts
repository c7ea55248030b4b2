/**
 * Follows one session actor. It keeps a copy of the stack, to check that each context leaves once and
 * in order, and it is where sessions are cancelled and killed and their pushes and cleanups fail.
 */
import { Request } from '../../actors/index.ts'
import { CONDITIONS } from '../../context/conditions.ts'
import type { Context } from '../../context/context.ts'
import type { Resource } from '../../context/resource.ts'
import { SessionContext } from '../../context/session-context.ts'
import type { Severity } from '../../context/severity.ts'
import { hasCondition, type SqlError, sqlError } from '../../context/sql-error.ts'
import { PAUSE, type Wait } from '../../context/task.ts'
import type { ActorObserver } from '../../host/observer.ts'
import { MessageRequest } from '../../server/message-request.ts'
import { isObject, propertyOf } from '../ambient/patches.ts'
import { currentParty, type Party } from '../party.ts'
import type { World } from '../world.ts'
import { SessionRecorder } from './session-recorder.ts'

export type Interruption = 'cancel' | 'timeout' | 'kill'

const INTERRUPTIONS: readonly Interruption[] = ['cancel', 'timeout', 'kill']
const VERBS: Readonly<Record<Interruption, string>> = {
  cancel: 'is cancelled',
  timeout: 'times out',
  kill: 'is killed',
}
const CLEANUP_SEVERITIES: readonly Severity[] = [
  'statement',
  'statement',
  'transaction',
  'transaction',
  'session',
  'database',
]

/** No fault holds a service up for as long as this. */
const SURE_LEAK_MS = 60_000

export interface WatchedLife {
  /** Whether its sessions are exposed to faults: it has opened, and has neither crashed nor begun to stop. */
  readonly isServing: boolean
  /** The session whose task is running now. */
  running: SessionWatcher | undefined
  lastToRun: SessionWatcher | undefined
  interrupt(sessionId: number, how: Interruption): void
  mayCrash(moment: string, isCheckpointing: boolean): void
  /** Fails the run if nothing that the simulation did explains the error. */
  examine(error: SqlError): void
}

export class SessionWatcher implements ActorObserver {
  readonly lane: string
  /** 0 between sessions. */
  sessionId = 0
  unansweredRequests = 0
  lastAnswerMs = 0
  readonly stack: Context[] = []
  readonly recorder: SessionRecorder
  readonly #world: World
  readonly #life: WatchedLife
  /** Ends the session if the service that opened it dies. */
  #tie: Resource | undefined
  #wait: Wait | undefined
  #outer: SessionWatcher | undefined

  constructor(world: World, life: WatchedLife, lane: string) {
    this.lane = lane
    this.#world = world
    this.#life = life
    this.recorder = new SessionRecorder(world, lane)
  }

  get isForService(): boolean {
    return this.recorder.caller?.startsWith('service') ?? false
  }

  received(message: { readonly type: string }): void {
    const party = currentParty()
    if (message instanceof Request) {
      this.recorder.caller = party?.lane
      this.recorder.isPreparing = message instanceof MessageRequest && message.isPreparatory
      this.#awaitAnswer(message, party)
    }
    if (party?.role === 'service') keepFromTheDead(message, party)
    if (message instanceof MessageRequest) this.#world.trace.recordOnce(this.lane, 'message', message.type, party?.lane)
    else this.#world.trace.record(this.lane, 'message', message.type, undefined, party?.lane)
  }

  pushed(context: Context): void {
    if (context instanceof SessionContext) this.#beginSession(context.id)
    this.stack.push(context)
    this.recorder.pushed(context)
    const strike = this.#life.isServing ? this.#world.faults.at('pushError') : undefined
    if (strike === undefined) return
    strike.report(this.lane, `setting up a ${context.kind} context fails`)
    const error = sqlError('out_of_memory', `simulated failure to set up a ${context.kind} context`)
    if (context.kind === 'transaction') error.severity = 'transaction'
    throw error
  }

  cleaning(context: Context): void {
    const strike = this.#life.isServing ? this.#world.faults.at('cleanupError') : undefined
    if (strike === undefined) return
    const error = sqlError('out_of_memory', `simulated failure to clean up a ${context.kind} context`)
    error.severity = strike.dice.pick(CLEANUP_SEVERITIES)
    strike.report(this.lane, `cleaning up a ${context.kind} context raises an error of ${error.severity} severity`)
    throw error
  }

  popped(context: Context, error: SqlError | undefined): void {
    this.recorder.popped(context, error)
    if (error !== undefined) this.#life.examine(error)
    const index = this.stack.lastIndexOf(context)
    const problem = problemOfPop(context, index < 0 ? undefined : this.stack.slice(index + 1))
    if (problem !== undefined) {
      this.#world.fail({ kind: 'engine', message: `The ${context.kind} context "${context.description}" ${problem}.` })
    }
    if (index >= 0) this.stack.splice(index, 1)
    if (context.kind === 'session') this.#endSession(error)
  }

  running(): void {
    this.#outer = this.#life.running
    this.#life.running = this.#life.lastToRun = this
    if (this.#wait !== undefined) this.#world.trace.record(this.lane, 'resume', this.#wait.reason)
  }

  /** A pause was a point for faults already, when the task asked whether to take it. */
  stopped(wait: Wait | undefined): void {
    this.#life.running = this.#outer
    this.#wait = wait?.reason === PAUSE.reason ? undefined : wait
    if (this.#wait !== undefined) {
      const moment = `while it waits for ${this.#wait.reason}`
      this.#world.trace.record(this.lane, 'wait', this.#wait.reason)
      this.#mayInterrupt(INTERRUPTIONS, moment)
      if (this.#life.isServing)
        this.#life.mayCrash(`as session ${this.sessionId} waits for ${this.#wait.reason}`, false)
    } else if (wait === undefined && this.stack.at(-1)?.kind === 'transaction') {
      this.#mayInterrupt(['kill'], 'between two statements')
    }
  }

  /** True if the running task is to pause, because a fault awaits it there. */
  mayPause(): boolean {
    return this.#mayInterrupt(INTERRUPTIONS, 'as it runs')
  }

  granted(): void {
    this.#world.trace.record(this.lane, 'message', 'granted', undefined, 'locks')
    this.#mayInterrupt(INTERRUPTIONS, 'just as its lock is granted')
  }

  #beginSession(id: number): void {
    const party = currentParty()
    this.sessionId = id
    if (party?.role !== 'service') return
    const end = (): void => this.#world.loop.interject(() => this.#life.isServing && this.#life.interrupt(id, 'kill'))
    if (party.isDead) end()
    else this.#tie = party.onDeath(end)
  }

  #endSession(error: SqlError | undefined): void {
    const world = this.#world
    this.#tie?.release()
    this.sessionId = 0
    if (error?.code !== CONDITIONS.idle_in_transaction_session_timeout.code) return
    const message = `A transaction of ${this.recorder.caller} was idle for so long that the database ended it (${error.code}).`
    if (this.isForService && world.trace.nowMs - this.lastAnswerMs >= SURE_LEAK_MS)
      world.fail({ kind: 'leak', message })
    else world.warn({ kind: 'idleTransaction', message })
  }

  #mayInterrupt(kinds: readonly Interruption[], moment: string): boolean {
    if (!this.#life.isServing) return false
    const { sessionId } = this
    for (const kind of kinds) {
      const strike = this.#world.faults.at(kind)
      if (strike === undefined) continue
      strike.report(this.lane, `session ${sessionId} ${VERBS[kind]} ${moment}`)
      this.#world.loop.interject(() => this.#life.interrupt(sessionId, kind))
      return true
    }
    return false
  }

  /** A service hears its answer in a step of its own, so that it can die first. */
  #awaitAnswer({ reply }: Request<unknown>, party: Party | undefined): void {
    const { resolve, reject } = reply
    let isAnswered = false
    const answer = (tell: () => void): void => {
      if (!isAnswered) this.unansweredRequests--
      isAnswered = true
      this.lastAnswerMs = this.#world.trace.nowMs
      if (party?.role === 'service') party.after(0, 'the database', tell, 'work')
      else tell()
    }
    this.unansweredRequests++
    reply.resolve = (value): void => answer(() => resolve.call(reply, value))
    reply.reject = (error): void => {
      this.recorder.refused(error)
      this.#life.examine(error)
      answer(() => reject.call(reply, error))
    }
  }
}

/** Besides answers, a session calls back when it has closed, and to give up on the body of a transaction. */
function keepFromTheDead(message: object, party: Party): void {
  const [reply, body] = ['reply', 'body'].map((name) => propertyOf(message, name))
  const abandon = propertyOf(body, 'abandon')
  const later = (callback: () => void): void => void party.after(0, 'the database', callback, 'work')
  // The database closes sessions too, with another error, and may begin to do so inside a service's call.
  const isOwnClose = hasCondition(propertyOf(message, 'error'), 'connection_does_not_exist')
  if (isOwnClose && typeof reply === 'function') Object.assign(message, { reply: () => later(() => reply()) })
  if (isObject(body) && typeof abandon === 'function')
    Object.assign(body, { abandon: (reason: SqlError) => later(() => abandon.call(body, reason)) })
}

/** A large object outlives the statement that made it, so it alone may be passed over. */
function problemOfPop(context: Context, above: readonly Context[] | undefined): string | undefined {
  if (above === undefined) return 'left its stack twice'
  if (context.ownsResources) return 'left its stack with resources that it had not released'
  if (context.kind === 'lob') return undefined
  const newer = above.find(({ kind }) => kind !== 'lob' || context.kind === 'session')
  return newer && `left its stack before the ${newer.kind} context above it`
}
