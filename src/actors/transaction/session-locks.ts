/** A session's side of its conversation with the lock actor. */
import type { Resource, ResourceScope } from '../../context/resource.ts'
import type { Task, Wait } from '../../context/task.ts'
import type { Clock } from '../../host/host.ts'
import { LockOwner } from '../lock/lock.ts'
import type { Fences, LockMessage } from '../lock/messages.ts'
import type { LockMode } from '../lock/modes.ts'
import type { LockReply } from '../lock/replies.ts'
import type { LockKey, LockSubject, LockTarget } from '../lock/targets.ts'
import type { Address } from '../shared/address.ts'

/** The lock actor, as sessions know it. */
export interface LockService {
  readonly address: Address<LockMessage>
  readonly fences: Fences
}

/** More than one step takes. The most is an upsert's, which takes a key of each of its arbiters. */
const MAX_AWAITED = 64

interface AwaitedLock {
  readonly target: LockTarget
  readonly number: number
}

/** A request whose answer a task is waiting for. */
class Question implements Wait {
  readonly number: number
  readonly interruptible = true
  reason = 'the lock actor'
  answer: LockReply | undefined
  #wake: (() => void) | undefined

  constructor(number: number) {
    this.number = number
  }

  begin(wake: () => void): void {
    this.#wake = wake
  }

  take(reply: LockReply): void {
    if (reply.type === 'queued') this.reason = reply.reason
    else {
      this.answer = reply
      this.#wake?.()
    }
  }
}

/** As a resource, it stands for the session-level locks. */
export class SessionLocks implements Address<LockReply>, Resource {
  readonly owner: LockOwner = new LockOwner(this)
  readonly fences: Fences
  readonly #actor: Address<LockMessage>
  readonly #clock: Clock
  #requestCount = 0
  /** The number of the last request whose lock may still be held. */
  #mark = 0
  #lastGranted = 0
  #mayHoldSessionLocks = false
  #question: Question | undefined
  /** The last few locks that it had to wait for, so that a step that is tried again needs no answer about them. */
  #awaited: readonly AwaitedLock[] = []

  constructor({ address, fences }: LockService, clock: Clock) {
    this.fences = fences
    this.#actor = address
    this.#clock = clock
  }

  /** Where the transaction's locks stand, to give to `releaseTo`. */
  get mark(): number {
    return this.#mark
  }

  /** Takes the lock actor's replies. */
  send(reply: LockReply): void {
    if (reply.type === 'granted') this.#lastGranted = reply.number
    if (reply.number === this.#question?.number) this.#question.take(reply)
  }

  /** True if the lock is granted by the time this returns. False settles nothing: only `acquire` tells that it is taken. */
  tryAcquire(space: number, key: LockKey, subject: LockSubject, mode: LockMode): boolean {
    const number = ++this.#requestCount
    this.#mark = number
    this.#actor.send({ type: 'acquire', owner: this.owner, number, space, key, subject, mode, mayWait: false })
    return this.#lastGranted === number || this.#hasAwaited(space, key, mode)
  }

  /** False if it is taken and `patienceMs` is 'nowait'. A patience of 0 has no end. */
  *acquire(target: LockTarget, statement: ResourceScope, patienceMs: number | 'nowait'): Task<boolean> {
    const { space, key, subject, mode } = target
    const question = this.#nextQuestion()
    const { number } = question
    const mayWait = patienceMs !== 'nowait'
    this.#mark = number
    this.#mayHoldSessionLocks ||= mode.outlastsTransaction
    this.#actor.send({ type: 'acquire', owner: this.owner, number, space, key, subject, mode, mayWait })
    const mustWait = question.answer === undefined
    if (mustWait) yield* this.#await(question, statement, mayWait ? patienceMs : 0)
    if (question.answer?.type === 'failed') throw question.answer.error
    const isGranted = question.answer?.type === 'granted'
    if (mustWait && isGranted) this.#awaited = [...this.#awaited.slice(-MAX_AWAITED), { target, number }]
    return isGranted
  }

  /** False if the session does not hold it. */
  *unlock(key: LockKey, mode: LockMode): Task<boolean> {
    const question = this.#nextQuestion()
    this.#actor.send({ type: 'unlock', owner: this.owner, number: question.number, key, mode })
    if (question.answer === undefined) yield question
    return question.answer?.type === 'unlocked'
  }

  releaseTo(mark: number): void {
    if (this.#mark <= mark) return
    this.#mark = mark
    if (this.#awaited.length > 0) this.#awaited = this.#awaited.filter(({ number }) => number <= mark)
    this.#actor.send({ type: 'release', owner: this.owner, mark })
  }

  release(): void {
    if (!this.#mayHoldSessionLocks) return
    this.#mayHoldSessionLocks = false
    this.#actor.send({ type: 'unlockAll', owner: this.owner })
  }

  #hasAwaited(space: number, key: LockKey, mode: LockMode): boolean {
    return this.#awaited.some(({ target }) => target.space === space && target.key === key && target.mode === mode)
  }

  #nextQuestion(): Question {
    this.#question = new Question(++this.#requestCount)
    return this.#question
  }

  /** The place in the queue belongs to `statement`, so whatever ends the statement gives it up. */
  *#await(question: Question, statement: ResourceScope, timeoutMs: number): Task<void> {
    const tell = (type: 'expire' | 'withdraw'): void =>
      this.#actor.send({ type, owner: this.owner, number: question.number })
    const timer = timeoutMs > 0 ? this.#clock.setTimer(timeoutMs, () => tell('expire')) : undefined
    let isHeard = false
    const place = statement.own({
      release(): void {
        timer?.release()
        if (!isHeard) tell('withdraw')
      },
    })
    yield question
    isHeard = true
    statement.releaseEarly(place)
  }
}
