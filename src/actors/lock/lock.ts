import { type Link, LinkedList } from '../linked-list.ts'
import type { LockKey, LockOwner, LockRequest, LockSubject } from './messages.ts'
import { conflict, type LockMode } from './modes.ts'

/** One lockable thing, with its holders and its queue. Every test takes constant time, however many there are of either. */
export class Lock {
  readonly space: number
  readonly key: LockKey
  readonly subject: LockSubject
  /** By mode. Nearly every lock has one holder, which is not worth a set. */
  readonly #holders: (LockOwner | Set<LockOwner> | undefined)[] = [undefined, undefined, undefined, undefined]
  #heldModes = 0
  #queue: LinkedList<LockRequest> | undefined
  #waitersByMode: Map<LockMode, number> | undefined

  constructor(space: number, key: LockKey, subject: LockSubject) {
    this.space = space
    this.key = key
    this.subject = subject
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
    const holders = this.#holders[modeIndex]
    return holders === owner || (holders instanceof Set && holders.has(owner))
  }

  isHeldBy(owner: LockOwner): boolean {
    return this.#holders.some((_, modeIndex) => this.isHeldIn(owner, modeIndex))
  }

  /** Whether anyone but `owner` holds one of the modes in the mask. */
  isHeldByOthers(owner: LockOwner, modes: number): boolean {
    for (let held = this.#heldModes & modes; held !== 0; held &= held - 1) {
      const holders = this.#holders[31 - Math.clz32(held & -held)]
      if (holders instanceof Set ? holders.size > 1 || !holders.has(owner) : holders !== owner) return true
    }
    return false
  }

  /** Whether every holder is in the way of `mode`. */
  blocksEntirely(mode: LockMode): boolean {
    return (this.#heldModes & ~mode.conflicts) === 0
  }

  *holdersAgainst({ owner, mode }: LockRequest): Iterable<LockOwner> {
    for (const [modeIndex, holders] of this.#holders.entries()) {
      if (holders === undefined || (mode.conflicts & (1 << modeIndex)) === 0) continue
      for (const holder of holders instanceof Set ? holders : [holders]) if (holder !== owner) yield holder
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
    const holders = this.#holders[index]
    if (holders instanceof Set) holders.add(owner)
    else this.#holders[index] = holders === undefined ? owner : new Set([holders, owner])
    this.#heldModes |= 1 << index
  }

  removeHolder(owner: LockOwner, { index }: LockMode): void {
    const holders = this.#holders[index]
    if (holders instanceof Set && holders.delete(owner) && holders.size > 0) return
    this.#holders[index] = undefined
    this.#heldModes &= ~(1 << index)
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

  constructor({ space, key, subject, owner, mode }: LockRequest) {
    super(space, key, subject)
    this.owner = owner
    this.mode = mode
    this.#low = key
    this.#high = key
  }

  extendTo(key: LockKey): void {
    if (key > this.#high) this.#high = key
    else if (key < this.#low) this.#low = key
  }

  blocks({ owner, mode, key }: LockRequest): boolean {
    return owner !== this.owner && conflict(mode, this.mode) && key >= this.#low && key <= this.#high
  }
}
