/** The lock actor's records. They point at one another, so that both a lock's holders and an owner's locks are at hand. */
import { required } from '../../context/invariant.ts'
import type { Chained } from '../../store/chained-table.ts'
import type { Address } from '../shared/address.ts'
import { type Link, LinkedList } from '../shared/linked-list.ts'
import { conflict, type LockMode } from './modes.ts'
import type { LockReply } from './replies.ts'
import type { LockKey, LockSubject, LockTarget } from './targets.ts'

/** How often a waiter is overtaken after those that it first waited for have gone. Then newcomers queue behind it. */
const MAX_LATE_OVERTAKES = 64

/** A session, as the lock actor knows it. The session sets `sessionId` and `statement`; the rest is the lock actor's. */
export class LockOwner {
  readonly address: Address<LockReply>
  sessionId = 0
  statement = ''
  /** The transaction's locks, oldest first. */
  readonly grants: Grant[] = []
  /** Session-level advisory locks, each as many times as it was taken. */
  readonly sessionGrants: Grant[] = []
  waiting: Waiter | undefined

  constructor(address: Address<LockReply>) {
    this.address = address
  }
}

export interface LockRequest extends LockTarget {
  readonly type: 'acquire'
  readonly owner: LockOwner
  /** Counts the owner's requests, so that a savepoint is a number. */
  readonly number: number
  readonly mayWait: boolean
}

/** A request in a lock's queue. */
export interface Waiter {
  readonly request: LockRequest
  readonly lock: Lock
  readonly link: Link<LockRequest>
}

/** A class, as `Change` is, so that a large transaction does not move everybody's grants to V8's old generation. */
export class Grant {
  readonly lock: Lock
  readonly mode: LockMode
  /** That of its request. */
  readonly number: number
  /** The statement that took it. */
  readonly statement: string

  constructor(lock: Lock, { mode, number, owner }: LockRequest) {
    this.lock = lock
    this.mode = mode
    this.number = number
    this.statement = owner.statement
  }
}

/** The holders that went ahead of the waiter that is now first among those they conflict with. */
interface Overtakers {
  readonly waiter: LockRequest
  readonly owners: Set<LockOwner>
  lateCount: number
}

/** One lockable thing, with its holders and its queue. The usual tests take constant time, however many there are of either. */
export class Lock implements Chained<Lock> {
  readonly space: number
  readonly key: LockKey
  readonly subject: LockSubject
  readonly hash: number
  nextInBucket: Lock | undefined = undefined
  #heldModes = 0
  /** Nearly every lock only ever has one holder, which is not worth a set. */
  #soleHolder: LockOwner | undefined
  /** By mode, once it has had several at a time. */
  #holders: Set<LockOwner>[] | undefined
  #queue: LinkedList<LockRequest> | undefined
  #waitersByMode: Map<LockMode, number> | undefined
  #overtakers: Overtakers | undefined

  constructor({ space, key, subject }: LockRequest, hash: number) {
    this.space = space
    this.key = key
    this.subject = subject
    this.hash = hash
  }

  get isUnused(): boolean {
    return this.#heldModes === 0 && !this.hasWaiters
  }

  get hasWaiters(): boolean {
    return this.#queue?.first !== undefined
  }

  get waiters(): Iterable<LockRequest> {
    return this.#queue ?? []
  }

  isHeldIn(owner: LockOwner, modeIndex: number): boolean {
    if ((this.#heldModes & (1 << modeIndex)) === 0) return false
    return this.#soleHolder === owner || (this.#holders?.[modeIndex]?.has(owner) ?? false)
  }

  #modesHeldBy(owner: LockOwner): number {
    if (this.#holders === undefined) return this.#soleHolder === owner ? this.#heldModes : 0
    return this.#holders.reduce((modes, holders, index) => (holders.has(owner) ? modes | (1 << index) : modes), 0)
  }

  /** Whether anyone but `owner` holds one of the modes in the mask. */
  isHeldByOthers(owner: LockOwner, modes: number): boolean {
    for (let held = this.#heldModes & modes; held !== 0; held &= held - 1) {
      const holders = this.#holders?.[31 - Math.clz32(held & -held)]
      if (holders === undefined ? this.#soleHolder !== owner : holders.size > 1 || !holders.has(owner)) return true
    }
    return false
  }

  *holdersAgainst({ owner, mode }: LockRequest): Iterable<LockOwner> {
    if (this.#soleHolder !== undefined && this.isHeldByOthers(owner, mode.conflicts)) yield this.#soleHolder
    for (const [modeIndex, holders] of this.#holders?.entries() ?? []) {
      if ((mode.conflicts & (1 << modeIndex)) === 0) continue
      for (const holder of holders) if (holder !== owner) yield holder
    }
  }

  /**
   * The earlier waiters that are in the request's way, less those that lead only to holders that are in its way already.
   * That keeps a long queue on one row out of the search for deadlocks.
   */
  *waitersAgainst(request: LockRequest): Iterable<LockOwner> {
    const { owner, mode } = request
    const own = this.#modesHeldBy(owner)
    if ((this.#awaitedModes & (own | (this.#heldModes & ~mode.conflicts))) === 0) return
    for (const earlier of this.waiters) {
      if (earlier === request) return
      const leadsElsewhere = earlier.mode !== mode || (mode.conflicts & own) !== 0
      if (leadsElsewhere && conflict(mode, earlier.mode)) yield earlier.owner
    }
  }

  /** One bit for each mode whose holders are in the way of some waiter. */
  get #awaitedModes(): number {
    let modes = 0
    for (const [mode, count] of this.#waitersByMode ?? []) if (count > 0) modes |= mode.conflicts
    return modes
  }

  /** One bit for each mode that somebody waits for. */
  get wantedModes(): number {
    if (this.#waitersByMode === undefined) return 0
    let modes = 0
    for (const [mode, count] of this.#waitersByMode) if (count > 0) modes |= 1 << mode.index
    return modes
  }

  /** Those of the wanted modes that may overtake. */
  get overtakingModes(): number {
    let modes = 0
    for (const mode of this.#waitersByMode?.keys() ?? []) if (mode.overtakes) modes |= 1 << mode.index
    return modes
  }

  addHolder(owner: LockOwner, { index }: LockMode): void {
    if (this.#holders === undefined && (this.#soleHolder ?? owner) === owner) this.#soleHolder = owner
    else this.#holdersIn(index).add(owner)
    this.#heldModes |= 1 << index
  }

  removeHolder(owner: LockOwner, { index }: LockMode): void {
    const holders = this.#holders?.[index]
    holders?.delete(owner)
    if (!holders?.size) this.#heldModes &= ~(1 << index)
    if (this.#heldModes === 0) this.#soleHolder = undefined
    if (this.#overtakers !== undefined && this.#modesHeldBy(owner) === 0) this.#overtakers.owners.delete(owner)
  }

  #holdersIn(modeIndex: number): Set<LockOwner> {
    this.#holders ??= []
    const sole = this.#soleHolder
    const count = Math.max(modeIndex + 1, 32 - Math.clz32(this.#heldModes))
    for (let index = this.#holders.length; index < count; index++) {
      this.#holders.push(new Set(sole && this.#heldModes & (1 << index) ? [sole] : []))
    }
    this.#soleHolder = undefined
    return required(this.#holders[modeIndex], 'the holders in a mode')
  }

  /** Whether a new request has a waiter that it conflicts with ahead of the place that it would take in the queue. */
  isQueuedAgainst({ owner, mode }: LockRequest): boolean {
    if ((this.wantedModes & mode.conflicts) === 0) return false
    const place = this.#firstWaitingFor(owner)?.value
    for (const earlier of place === undefined ? [] : this.waiters) {
      if (earlier === place) return false
      if (conflict(mode, earlier.mode)) break
    }
    return true
  }

  /**
   * Lets a request go ahead of the queue, if its mode may. That costs the waiter nothing while one of the holders
   * that it first met is still there. Afterwards it is allowed only so often, so that the waiter does not starve.
   */
  letOvertake({ owner, mode }: LockRequest): boolean {
    if (!mode.overtakes) return false
    this.#overtakers ??= { waiter: this.#firstAgainst(mode), owners: new Set(), lateCount: 0 }
    const overtakers = this.#overtakers
    if (overtakers.lateCount >= MAX_LATE_OVERTAKES) return false
    if (!this.#hasOlderBlocker(overtakers)) overtakers.lateCount++
    overtakers.owners.add(owner)
    return true
  }

  #hasOlderBlocker({ waiter, owners }: Overtakers): boolean {
    for (const holder of this.holdersAgainst(waiter)) if (!owners.has(holder)) return true
    return false
  }

  #firstAgainst(mode: LockMode): LockRequest {
    let link = this.#queue?.first
    while (link !== undefined && !conflict(mode, link.value.mode)) link = link.next
    return required(link, 'a waiter to overtake').value
  }

  /** At the end, except that a holder goes ahead of those who are waiting for it anyway. */
  enqueue(request: LockRequest): Link<LockRequest> {
    const place = this.#firstWaitingFor(request.owner)
    this.#queue ??= new LinkedList()
    this.#countWaiter(request.mode, 1)
    return place === undefined ? this.#queue.append(request) : this.#queue.insertBefore(place, request)
  }

  #firstWaitingFor(owner: LockOwner): Link<LockRequest> | undefined {
    const own = this.#modesHeldBy(owner)
    let link = (own & this.#awaitedModes) === 0 ? undefined : this.#queue?.first
    while (link !== undefined && (link.value.mode.conflicts & own) === 0) link = link.next
    return link
  }

  dequeue(link: Link<LockRequest>): void {
    this.#queue?.remove(link)
    this.#countWaiter(link.value.mode, -1)
    if (this.#overtakers?.waiter === link.value) this.#overtakers = undefined
  }

  #countWaiter(mode: LockMode, change: number): void {
    this.#waitersByMode ??= new Map()
    this.#waitersByMode.set(mode, (this.#waitersByMode.get(mode) ?? 0) + change)
  }
}
