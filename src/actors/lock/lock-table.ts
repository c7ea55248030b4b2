/**
 * The lock actor's state. Requests are granted in the order they came. A request that would close
 * a cycle fails instead of waiting, so the graph never has one and no timer is needed.
 */

import type { SqlError } from '../../context/sql-error.ts'
import { ChainedTable } from '../../store/chained-table.ts'
import type { Handler } from '../shared/handler-logic.ts'
import { BulkLock, type FingerprintPool } from './bulk-lock.ts'
import { findCycle } from './deadlock.ts'
import { hashOf } from './key-hash.ts'
import { Grant, Lock, type LockOwner, type LockRequest, type Waiter } from './lock.ts'
import type { Fences, LockMessage, UnlockRequest } from './messages.ts'
import { FENCE_MODE } from './modes.ts'
import { deadlockError, describeWait, lockTimeoutError } from './reports.ts'
import type { LockKey } from './targets.ts'

/** How many locks a transaction holds one by one before further row locks merge into bulk locks. */
export const ESCALATION_THRESHOLD = 32_768

/** 64 MiB. Once they are used up, a bulk lock covers every key between the further ones that it takes. */
const MAX_FINGERPRINTS = 2 ** 23

/** A space with no locks will soon have some again, unless there are so many that it may have been dropped. */
const KEPT_SPACES = 256

interface SpaceLocks {
  /** How many of its keys have a lock of their own. */
  count: number
  /** None of those is higher. An ascending load gets past it, and then looks nothing up. */
  highestKey: LockKey | undefined
  readonly bulkLocks: BulkLock[]
}

export class LockTable implements Handler<LockMessage> {
  readonly #locks = new ChainedTable<Lock>()
  readonly #spaces = new Map<number, SpaceLocks>()
  readonly #escalationThreshold: number
  readonly #hashSeed: number
  readonly #fingerprints: FingerprintPool
  readonly #fences = new Set<LockKey>()
  #grantCount = 0
  #waitCount = 0

  constructor(escalationThreshold: number, hashSeed: number, maxFingerprints: number = MAX_FINGERPRINTS) {
    this.#escalationThreshold = escalationThreshold
    this.#hashSeed = hashSeed | 0
    this.#fingerprints = { seed: this.#hashSeed, room: maxFingerprints }
  }

  get fences(): Fences {
    return this.#fences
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
        this.#abandon(message.owner, message.number)
        break
      case 'expire':
        this.#expire(message.owner, message.number)
        break
      case 'release':
        this.#releaseAfter(message.owner, message.owner.grants, message.mark)
        break
      case 'unlock':
        this.#unlock(message)
        break
      case 'unlockAll':
        this.#releaseAfter(message.owner, message.owner.sessionGrants, 0)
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
      else answer(request, 'granted')
      return
    }
    let ownBulk: BulkLock | undefined
    for (const bulk of space.bulkLocks) {
      if (bulk.owner === owner && bulk.mode === mode) ownBulk = bulk
      if (!bulk.blocks(request)) continue
      this.#wait(bulk, request)
      return
    }
    if (lock !== undefined) {
      if (mustWait(lock, request)) this.#wait(lock, request)
      else this.#grant(lock, request)
    } else if (request.space < 0 || owner.grants.length < this.#escalationThreshold) {
      if (isHighest) space.highestKey = key
      this.#grant(this.#create(space, request), request)
    } else this.#grantInBulk(space, ownBulk, request)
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

  #grantInBulk(space: SpaceLocks, bulk: BulkLock | undefined, request: LockRequest): void {
    if (bulk === undefined) {
      const created = new BulkLock(request, this.#fingerprints)
      space.bulkLocks.push(created)
      this.#grant(created, request)
    } else {
      bulk.add(request.key)
      answer(request, 'granted')
    }
  }

  #grant(lock: Lock, request: LockRequest): void {
    const { owner, mode } = request
    lock.addHolder(owner, mode)
    const grants = mode.outlastsTransaction ? owner.sessionGrants : owner.grants
    grants.push(new Grant(lock, request))
    this.#grantCount++
    if (mode === FENCE_MODE) this.#fences.add(lock.key)
    answer(request, 'granted')
  }

  #wait(lock: Lock, request: LockRequest): void {
    const { owner, number, mayWait } = request
    if (!mayWait) {
      answer(request, 'refused')
      return
    }
    const waiter: Waiter = { request, lock, link: lock.enqueue(request) }
    owner.waiting = waiter
    this.#waitCount++
    owner.address.send({ type: 'queued', number, reason: describeWait(waiter) })
    this.#breakCycles(waiter)
  }

  /** A cycle that exists only because of a queue's order is resolved by letting a waiter go out of turn. */
  #breakCycles(waiter: Waiter): void {
    while (waiter.request.owner.waiting === waiter) {
      const cycle = findCycle(waiter)
      if (cycle === undefined) return
      const onlyQueued = cycle.find(({ lock, request }) => !lock.isHeldByOthers(request.owner, request.mode.conflicts))
      if (onlyQueued !== undefined) this.#admit(onlyQueued)
      else this.#fail(waiter, deadlockError(cycle))
    }
  }

  #leaveQueue({ lock, link, request }: Waiter): void {
    lock.dequeue(link)
    request.owner.waiting = undefined
    this.#waitCount--
  }

  #fail(waiter: Waiter, error: SqlError): void {
    const { owner, number } = waiter.request
    this.#withdraw(waiter)
    owner.address.send({ type: 'failed', number, error })
  }

  #expire({ waiting }: LockOwner, number: number): void {
    if (waiting?.request.number === number) this.#fail(waiting, lockTimeoutError(waiting))
  }

  /** No rollback undoes a session-level lock, so one whose grant came too late for its statement goes back here. */
  #abandon(owner: LockOwner, number: number): void {
    if (owner.waiting?.request.number === number) this.#withdraw(owner.waiting)
    else this.#releaseAfter(owner, owner.sessionGrants, number - 1)
  }

  #withdraw(waiter: Waiter): void {
    this.#leaveQueue(waiter)
    if (!(waiter.lock instanceof BulkLock)) this.#admitWaiters(waiter.lock)
  }

  #admit(waiter: Waiter): void {
    this.#leaveQueue(waiter)
    this.#grant(waiter.lock, waiter.request)
  }

  /** Grants, in order, each request that neither a holder nor an earlier waiter stands in the way of. */
  #admitWaiters(lock: Lock): void {
    if (lock.hasWaiters) {
      /** The modes that conflict with a waiter that has been passed by. */
      let behindModes = 0
      /** Those in which nobody further back can be granted. */
      let closedModes = 0
      for (const request of lock.waiters) {
        const { owner, mode } = request
        const isBehind = (behindModes & (1 << mode.index)) !== 0
        if (lock.isHeldByOthers(owner, mode.conflicts) || (isBehind && !lock.letOvertake(request))) {
          behindModes |= mode.conflicts
          closedModes |= mode.overtakes ? mode.conflicts | (1 << mode.index) : mode.conflicts & ~lock.overtakingModes
        } else if (owner.waiting !== undefined) this.#admit(owner.waiting)
        if ((lock.wantedModes & ~closedModes) === 0) break
      }
    }
    if (lock.isUnused) this.#forget(lock)
  }

  #releaseAfter(owner: LockOwner, grants: Grant[], mark: number): void {
    for (let grant = grants.at(-1); grant !== undefined && grant.number > mark; grant = grants.at(-1)) {
      grants.pop()
      this.#release(owner, grant)
    }
  }

  #unlock({ owner, number, key, mode }: UnlockRequest): void {
    const index = owner.sessionGrants.findLastIndex((grant) => grant.lock.key === key && grant.mode === mode)
    if (index >= 0) for (const grant of owner.sessionGrants.splice(index, 1)) this.#release(owner, grant)
    owner.address.send({ type: index >= 0 ? 'unlocked' : 'not held', number })
  }

  #release(owner: LockOwner, { lock, mode }: Grant): void {
    this.#grantCount--
    if (mode.outlastsTransaction && owner.sessionGrants.some((held) => held.lock === lock && held.mode === mode)) return
    lock.removeHolder(owner, mode)
    if (mode === FENCE_MODE) this.#fences.delete(lock.key)
    if (lock instanceof BulkLock) this.#dissolve(lock)
    else this.#admitWaiters(lock)
  }

  /** Those who waited for a bulk lock wanted one of its keys, and now ask for that. */
  #dissolve(bulk: BulkLock): void {
    const waiters = [...bulk.waiters]
    for (const { owner } of waiters) if (owner.waiting !== undefined) this.#leaveQueue(owner.waiting)
    bulk.discard()
    this.#forget(bulk)
    for (const request of waiters) this.#acquire(request)
  }

  #spaceFor(space: number): SpaceLocks {
    let locks = this.#spaces.get(space)
    if (locks === undefined) {
      locks = { count: 0, highestKey: undefined, bulkLocks: [] }
      this.#spaces.set(space, locks)
    }
    return locks
  }

  #forget(lock: Lock): void {
    const space = this.#spaceFor(lock.space)
    if (lock instanceof BulkLock) space.bulkLocks.splice(space.bulkLocks.indexOf(lock), 1)
    else if (this.#locks.remove(lock) && --space.count === 0) space.highestKey = undefined
    if (this.#spaces.size > KEPT_SPACES && space.count === 0 && space.bulkLocks.length === 0)
      this.#spaces.delete(lock.space)
  }
}

function mustWait(lock: Lock, request: LockRequest): boolean {
  if (lock.isHeldByOthers(request.owner, request.mode.conflicts)) return true
  return lock.hasWaiters && lock.isQueuedAgainst(request) && !lock.letOvertake(request)
}

function answer({ owner, number }: LockRequest, type: 'granted' | 'refused'): void {
  owner.address.send({ type, number })
}
