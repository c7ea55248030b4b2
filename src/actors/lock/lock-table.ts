/**
 * The lock actor's state. Requests are granted in the order they came. A request that would close
 * a cycle fails instead of waiting, so the graph never has one and no timer is needed.
 */
import type { Handler } from '../handler-logic.ts'
import { findCycle } from './deadlock.ts'
import { Lock, RangeLock } from './lock.ts'
import type { Grant, LockKey, LockMessage, LockOwner, LockRequest, UnlockRequest, Waiter } from './messages.ts'
import { deadlockError } from './reports.ts'

/** How many locks a transaction holds one by one before further row locks merge into ranges. */
export const ESCALATION_THRESHOLD = 32_768

/** A space with no locks will soon have some again, unless there are so many that it may have been dropped. */
const KEPT_SPACES = 256

interface SpaceLocks {
  readonly byKey: Map<LockKey, Lock>
  readonly ranges: RangeLock[]
  /** No key in `byKey` is higher. An ascending load gets past it, and then hashes nothing. */
  highestKey: LockKey | undefined
}

export class LockTable implements Handler<LockMessage> {
  readonly #spaces = new Map<number, SpaceLocks>()
  readonly #escalationThreshold: number
  #grantCount = 0
  #waitCount = 0

  constructor(escalationThreshold: number) {
    this.#escalationThreshold = escalationThreshold
  }

  get grantCount(): number {
    return this.#grantCount
  }

  get waitCount(): number {
    return this.#waitCount
  }

  receive(message: LockMessage): void {
    switch (message.type) {
      case 'acquire':
        this.#acquire(message)
        break
      case 'withdraw':
        if (message.owner.waiting !== undefined) this.#withdraw(message.owner.waiting)
        break
      case 'release':
        this.#releaseNewest(message.owner, message.owner.grants, message.keep)
        break
      case 'unlock':
        this.#unlock(message)
        break
      case 'unlockAll':
        this.#releaseNewest(message.owner, message.owner.sessionGrants, 0)
        break
    }
  }

  #acquire(request: LockRequest): void {
    const { owner, mode, key } = request
    const space = this.#spaceFor(request.space)
    const lock = space.highestKey === undefined || key > space.highestKey ? undefined : space.byKey.get(key)
    if (lock?.isHeldIn(owner, mode.index)) {
      if (mode.outlastsTransaction) this.#grant(lock, request)
      else request.outcome = 'granted'
      return
    }
    const range = space.ranges.length === 0 ? undefined : space.ranges.find((held) => held.blocks(request))
    if (range !== undefined) this.#wait(range, request)
    else if (lock === undefined) this.#grantUnlocked(space, request)
    else if (mustWait(lock, request)) this.#wait(lock, request)
    else this.#grant(lock, request)
  }

  #grantUnlocked(space: SpaceLocks, request: LockRequest): void {
    const { owner, mode, key } = request
    if (request.space < 0 || owner.grants.length < this.#escalationThreshold) {
      const lock = new Lock(request.space, key, request.subject)
      if (space.byKey.size === 0 || key > (space.highestKey ?? key)) space.highestKey = key
      space.byKey.set(key, lock)
      this.#grant(lock, request)
      return
    }
    const range = space.ranges.find((held) => held.owner === owner && held.mode === mode)
    if (range === undefined) {
      const created = new RangeLock(request)
      space.ranges.push(created)
      this.#grant(created, request)
    } else {
      range.extendTo(key)
      request.outcome = 'granted'
    }
  }

  #grant(lock: Lock, request: LockRequest): void {
    const { owner, mode } = request
    lock.addHolder(owner, mode)
    const grants = mode.outlastsTransaction ? owner.sessionGrants : owner.grants
    grants.push({ lock, mode, statement: owner.statement })
    this.#grantCount++
    request.outcome = 'granted'
  }

  #wait(lock: Lock, request: LockRequest): void {
    if (request.wake === undefined) {
      request.outcome = 'refused'
      return
    }
    const waiter: Waiter = { request, lock, link: lock.enqueue(request) }
    request.owner.waiting = waiter
    request.outcome = 'waiting'
    this.#waitCount++
    this.#breakCycles(waiter)
  }

  /** A cycle that exists only because of a queue's order is resolved by letting a waiter go out of turn. */
  #breakCycles(waiter: Waiter): void {
    while (waiter.request.owner.waiting === waiter) {
      const cycle = findCycle(waiter)
      if (cycle === undefined) return
      const onlyQueued = cycle.find(({ lock, request }) => !lock.isHeldByOthers(request.owner, request.mode.conflicts))
      if (onlyQueued !== undefined) this.#admit(onlyQueued)
      else {
        waiter.request.outcome = deadlockError(cycle)
        this.#withdraw(waiter)
      }
    }
  }

  #leaveQueue({ lock, link, request }: Waiter): void {
    lock.dequeue(link)
    request.owner.waiting = undefined
    this.#waitCount--
  }

  #withdraw(waiter: Waiter): void {
    this.#leaveQueue(waiter)
    if (!(waiter.lock instanceof RangeLock)) this.#admitWaiters(waiter.lock)
  }

  #admit(waiter: Waiter): void {
    this.#leaveQueue(waiter)
    this.#grant(waiter.lock, waiter.request)
    waiter.request.wake?.()
  }

  /** Grants, in order, each request that neither a holder nor an earlier waiter stands in the way of. */
  #admitWaiters(lock: Lock): void {
    if (lock.hasWaiters) {
      let blockedModes = 0
      for (const { owner, mode } of lock.waiters) {
        const isBehind = (blockedModes & (1 << mode.index)) !== 0 && !lock.isHeldBy(owner)
        if (isBehind || lock.isHeldByOthers(owner, mode.conflicts)) blockedModes |= mode.conflicts
        else if (owner.waiting !== undefined) this.#admit(owner.waiting)
        // Holders queue at the front, so past them a fully blocked queue need not be read to its end.
        if ((lock.wantedModes & ~blockedModes) === 0 && !lock.isHeldBy(owner)) break
      }
    }
    if (lock.isUnused) this.#forget(lock)
  }

  #releaseNewest(owner: LockOwner, grants: Grant[], keep: number): void {
    while (grants.length > keep) {
      const grant = grants.pop()
      if (grant !== undefined) this.#release(owner, grant)
    }
  }

  #unlock(request: UnlockRequest): void {
    const { sessionGrants } = request.owner
    const index = sessionGrants.findLastIndex(({ lock, mode }) => lock.key === request.key && mode === request.mode)
    request.wasHeld = index >= 0
    if (request.wasHeld) for (const grant of sessionGrants.splice(index, 1)) this.#release(request.owner, grant)
  }

  #release(owner: LockOwner, { lock, mode }: Grant): void {
    this.#grantCount--
    if (mode.outlastsTransaction && owner.sessionGrants.some((held) => held.lock === lock && held.mode === mode)) return
    lock.removeHolder(owner, mode)
    if (lock instanceof RangeLock) this.#dissolve(lock)
    else this.#admitWaiters(lock)
  }

  /** Those who waited for a range wanted a key inside it, and now ask for that. */
  #dissolve(range: RangeLock): void {
    const waiters = [...range.waiters]
    for (const { owner } of waiters) if (owner.waiting !== undefined) this.#leaveQueue(owner.waiting)
    this.#forget(range)
    for (const request of waiters) {
      this.#acquire(request)
      if (request.outcome !== 'waiting') request.wake?.()
    }
  }

  #spaceFor(space: number): SpaceLocks {
    let locks = this.#spaces.get(space)
    if (locks === undefined) {
      locks = { byKey: new Map(), ranges: [], highestKey: undefined }
      this.#spaces.set(space, locks)
    }
    return locks
  }

  #forget(lock: Lock): void {
    const { byKey, ranges } = this.#spaceFor(lock.space)
    if (lock instanceof RangeLock) ranges.splice(ranges.indexOf(lock), 1)
    else byKey.delete(lock.key)
    if (this.#spaces.size > KEPT_SPACES && byKey.size === 0 && ranges.length === 0) this.#spaces.delete(lock.space)
  }
}

function mustWait(lock: Lock, { owner, mode }: LockRequest): boolean {
  if (lock.isHeldByOthers(owner, mode.conflicts)) return true
  return (lock.wantedModes & mode.conflicts) !== 0 && !lock.isHeldBy(owner)
}
