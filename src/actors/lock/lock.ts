import { required } from '../../context/invariant.ts'
import type { Chained } from '../../store/chained-table.ts'
import { type Link, LinkedList } from '../shared/linked-list.ts'
import type { LockKey, LockOwner, LockRequest, LockSubject } from './messages.ts'
import { conflict, type LockMode } from './modes.ts'

/** One lockable thing, with its holders and its queue. Every test takes constant time, however many there are of either. */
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

  isHeldBy(owner: LockOwner): boolean {
    return this.#soleHolder === owner || (this.#holders?.some((holders) => holders.has(owner)) ?? false)
  }

  /** Whether anyone but `owner` holds one of the modes in the mask. */
  isHeldByOthers(owner: LockOwner, modes: number): boolean {
    for (let held = this.#heldModes & modes; held !== 0; held &= held - 1) {
      const holders = this.#holders?.[31 - Math.clz32(held & -held)]
      if (holders === undefined ? this.#soleHolder !== owner : holders.size > 1 || !holders.has(owner)) return true
    }
    return false
  }

  /** Whether every holder is in the way of `mode`. */
  blocksEntirely(mode: LockMode): boolean {
    return (this.#heldModes & ~mode.conflicts) === 0
  }

  *holdersAgainst({ owner, mode }: LockRequest): Iterable<LockOwner> {
    if (this.#soleHolder !== undefined && this.isHeldByOthers(owner, mode.conflicts)) yield this.#soleHolder
    for (const [modeIndex, holders] of this.#holders?.entries() ?? []) {
      if ((mode.conflicts & (1 << modeIndex)) === 0) continue
      for (const holder of holders) if (holder !== owner) yield holder
    }
  }

  *waitersAgainst(request: LockRequest): Iterable<LockOwner> {
    for (const earlier of this.waiters) {
      if (earlier === request) return
      if (conflict(request.mode, earlier.mode)) yield earlier.owner
    }
  }

  /** One bit for each mode that somebody waits for. */
  get wantedModes(): number {
    if (this.#waitersByMode === undefined) return 0
    let modes = 0
    for (const [mode, count] of this.#waitersByMode) if (count > 0) modes |= 1 << mode.index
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

  /** A holder that wants a stronger mode goes first: those in the queue are waiting for it anyway. */
  enqueue(request: LockRequest): Link<LockRequest> {
    this.#queue ??= new LinkedList()
    this.#countWaiter(request.mode, 1)
    return this.isHeldBy(request.owner) ? this.#queue.prepend(request) : this.#queue.append(request)
  }

  dequeue(link: Link<LockRequest>): void {
    this.#queue?.remove(link)
    this.#countWaiter(link.value.mode, -1)
  }

  #countWaiter(mode: LockMode, change: number): void {
    this.#waitersByMode ??= new Map()
    this.#waitersByMode.set(mode, (this.#waitersByMode.get(mode) ?? 0) + change)
  }
}

/**
 * Stands for all the row locks of one mode that a very large transaction takes in a space: it
 * covers every key from the lowest of them to the highest, in constant memory.
 */
export class RangeLock extends Lock {
  readonly owner: LockOwner
  readonly mode: LockMode
  #low: LockKey
  #high: LockKey

  constructor(request: LockRequest) {
    super(request, 0)
    this.owner = request.owner
    this.mode = request.mode
    this.#low = request.key
    this.#high = request.key
  }

  extendTo(key: LockKey): void {
    if (key > this.#high) this.#high = key
    else if (key < this.#low) this.#low = key
  }

  blocks({ owner, mode, key }: LockRequest): boolean {
    return owner !== this.owner && conflict(mode, this.mode) && key >= this.#low && key <= this.#high
  }
}
