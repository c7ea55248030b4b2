import type { Resource, ResourceScope } from '../../context/resource.ts'
import type { Task } from '../../context/task.ts'
import { type LockKey, LockOwner, type LockRequest, type LockSubject, type UnlockRequest } from '../lock/messages.ts'
import type { LockMode } from '../lock/modes.ts'
import { describeWait, lockTimeoutError } from '../lock/reports.ts'
import type { Engine } from '../state/engine.ts'

export interface LockTarget {
  readonly space: number
  readonly key: LockKey
  readonly subject: LockSubject
  readonly mode: LockMode
}

/** A session's side of its conversation with the lock actor. As a resource it stands for the session-level locks. */
export class SessionLocks implements Resource {
  readonly owner = new LockOwner()
  readonly #engine: Engine

  constructor(engine: Engine) {
    this.#engine = engine
  }

  /** How many locks the transaction holds, to give to `releaseTo`. */
  get position(): number {
    return this.owner.grants.length
  }

  tryAcquire(space: number, key: LockKey, subject: LockSubject, mode: LockMode): boolean {
    return this.#send(space, key, subject, mode, undefined).outcome === 'granted'
  }

  /** The place in the queue belongs to `statement`, so whatever ends the statement gives it up. */
  *acquire({ space, key, subject, mode }: LockTarget, statement: ResourceScope, timeoutMs: number): Task<void> {
    let resume: (() => void) | undefined
    const request = this.#send(space, key, subject, mode, () => resume?.())
    const waiter = this.owner.waiting
    if (waiter !== undefined) {
      const expire = (): void => {
        if (this.owner.waiting === undefined) return
        request.outcome = lockTimeoutError(this.owner.waiting)
        this.#withdraw()
        resume?.()
      }
      const timer = timeoutMs > 0 ? this.#engine.host.clock.setTimer(timeoutMs, expire) : undefined
      let isClaimed = false
      const place = statement.own({
        release: (): void => {
          timer?.release()
          this.#withdraw()
          // No rollback undoes a session-level lock, so one granted to a cancelled statement goes back here.
          if (!isClaimed && mode.outlastsTransaction && request.outcome === 'granted') this.unlock(key, mode)
        },
      })
      yield {
        reason: describeWait(waiter),
        interruptible: true,
        begin: (wake) => {
          resume = wake
        },
      }
      isClaimed = true
      statement.releaseEarly(place)
    }
    if (typeof request.outcome !== 'string') throw request.outcome
  }

  releaseTo(keep: number): void {
    if (this.position > keep) this.#engine.locks.send({ type: 'release', owner: this.owner, keep })
  }

  unlock(key: LockKey, mode: LockMode): boolean {
    const request: UnlockRequest = { type: 'unlock', owner: this.owner, key, mode, wasHeld: false }
    this.#engine.locks.send(request)
    return request.wasHeld
  }

  release(): void {
    if (this.owner.sessionGrants.length > 0) this.#engine.locks.send({ type: 'unlockAll', owner: this.owner })
  }

  #withdraw(): void {
    if (this.owner.waiting !== undefined) this.#engine.locks.send({ type: 'withdraw', owner: this.owner })
  }

  #send(space: number, key: LockKey, subject: LockSubject, mode: LockMode, wake: LockRequest['wake']): LockRequest {
    const { owner } = this
    const request: LockRequest = { type: 'acquire', owner, space, key, subject, mode, wake, outcome: 'refused' }
    this.#engine.locks.send(request)
    return request
  }
}
