/**
 * The lock actor's state. Requests are granted in the order they came. A request that would close
 * a cycle fails instead of waiting, so the graph never has one and no timer is needed.
 */
import { ChainedTable } from '../../store/chained-table.ts'
import type { Handler } from '../shared/handler-logic.ts'
import { findCycle } from './deadlock.ts'
import { Lock, RangeLock } from './lock.ts'
import {
  Grant,
  type LockKey,
  type LockMessage,
  type LockOwner,
  type LockRequest,
  type UnlockRequest,
  type Waiter,
} from './messages.ts'
import { deadlockError } from './reports.ts'

/** How many locks a transaction holds one by one before further row locks merge into ranges. */
export const ESCALATION_THRESHOLD = 32_768

/** A space with no locks will soon have some again, unless there are so many that it may have been dropped. */
const KEPT_SPACES = 256

interface SpaceLocks {
  /** How many of its keys have a lock of their own. */
  count: number
  /** None of those is higher. An ascending load gets past it, and then looks nothing up. */
  highestKey: LockKey | undefined
  readonly ranges: RangeLock[]
}

export class LockTable implements Handler<LockMessage> {
  readonly #locks = new ChainedTable<Lock>()
  readonly #spaces = new Map<number, SpaceLocks>()
  readonly #escalationThreshold: number
  readonly #hashSeed: number
  #grantCount = 0
  #waitCount = 0

  /** Keys come from outside, so the seed should be one that nobody can guess. */
  constructor(escalationThreshold: number, hashSeed: number) {
    this.#escalationThreshold = escalationThreshold
    this.#hashSeed = hashSeed | 0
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
    const isHighest = space.highestKey === undefined || key > space.highestKey
    const lock = isHighest ? undefined : this.#find(request)
    if (lock?.isHeldIn(owner, mode.index)) {
      if (mode.outlastsTransaction) this.#grant(lock, request)
      else request.outcome = 'granted'
      return
    }
    let ownRange: RangeLock | undefined
    for (const range of space.ranges) {
      if (range.owner === owner && range.mode === mode) ownRange = range
      if (!range.blocks(request)) continue
      this.#wait(range, request)
      return
    }
    if (lock !== undefined) {
      if (mustWait(lock, request)) this.#wait(lock, request)
      else this.#grant(lock, request)
    } else if (request.space < 0 || owner.grants.length < this.#escalationThreshold) {
      if (isHighest) space.highestKey = key
      this.#grant(this.#create(space, request), request)
    } else this.#grantInRange(space, ownRange, request)
  }

  #find({ space, key }: LockRequest): Lock | undefined {
    const hash = hashOf(this.#hashSeed, space, key)
    let lock = this.#locks.chainOf(hash)
    while (lock !== undefined && !(lock.hash === hash && lock.space === space && lock.key === key))
      lock = lock.nextInBucket
    return lock
  }

  #create(space: SpaceLocks, request: LockRequest): Lock {
    const lock = new Lock(request, hashOf(this.#hashSeed, request.space, request.key))
    this.#locks.add(lock)
    space.count++
    return lock
  }

  #grantInRange(space: SpaceLocks, range: RangeLock | undefined, request: LockRequest): void {
    if (range === undefined) {
      const created = new RangeLock(request)
      space.ranges.push(created)
      this.#grant(created, request)
    } else {
      range.extendTo(request.key)
      request.outcome = 'granted'
    }
  }

  #grant(lock: Lock, request: LockRequest): void {
    const { owner, mode } = request
    lock.addHolder(owner, mode)
    const grants = mode.outlastsTransaction ? owner.sessionGrants : owner.grants
    grants.push(new Grant(lock, mode, owner.statement))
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
      locks = { count: 0, highestKey: undefined, ranges: [] }
      this.#spaces.set(space, locks)
    }
    return locks
  }

  #forget(lock: Lock): void {
    const space = this.#spaceFor(lock.space)
    if (lock instanceof RangeLock) space.ranges.splice(space.ranges.indexOf(lock), 1)
    else if (this.#locks.remove(lock) && --space.count === 0) space.highestKey = undefined
    if (this.#spaces.size > KEPT_SPACES && space.count === 0 && space.ranges.length === 0)
      this.#spaces.delete(lock.space)
  }
}

function hashOf(seed: number, space: number, key: LockKey): number {
  let hash = mix(seed, space)
  if (typeof key === 'number') hash = mix(hash, key)
  else for (let index = 0; index < key.length; index++) hash = mix(hash, key.charCodeAt(index))
  return mix(hash, 0) >>> 2
}

function mix(hash: number, value: number): number {
  const mixed = Math.imul(hash ^ value, 0x9e3779b1)
  return mixed ^ (mixed >>> 15)
}

function mustWait(lock: Lock, { owner, mode }: LockRequest): boolean {
  if (lock.isHeldByOthers(owner, mode.conflicts)) return true
  return (lock.wantedModes & mode.conflicts) !== 0 && !lock.isHeldBy(owner)
}
