/**
 * A very large transaction's row locks in one space and mode. A lock of its own takes a row some 300 bytes of heap. Here
 * a key takes an 8-byte fingerprint outside the heap, so others can still lock the keys that lie between.
 * Two keys with one fingerprint cause a needless wait, and never a missed one.
 */
import { fingerprintOf } from './key-hash.ts'
import { Lock, type LockOwner, type LockRequest } from './lock.ts'
import { conflict, type LockMode } from './modes.ts'
import type { LockKey } from './targets.ts'

const FIRST_BATCH_KEYS = 64
/** A batch is sorted in one step, which takes about a millisecond at this size. */
const MAX_BATCH_KEYS = 16_384

/** What all the bulk locks of a database share. */
export interface FingerprintPool {
  readonly seed: number
  /** How many more fingerprints there is memory for. */
  room: number
}

/** Keys that were locked one after another. Without fingerprints, it stands for all from the lowest to the highest. */
class Batch {
  readonly fingerprints: Float64Array | undefined
  low: LockKey
  high: LockKey
  count = 0
  isSorted = false

  constructor(first: LockKey, capacity: number) {
    this.fingerprints = capacity > 0 ? new Float64Array(capacity) : undefined
    this.low = first
    this.high = first
  }

  get isFull(): boolean {
    return this.count === this.fingerprints?.length
  }

  add(key: LockKey, seed: number): void {
    if (key > this.high) this.high = key
    else if (key < this.low) this.low = key
    if (this.fingerprints !== undefined) this.fingerprints[this.count++] = fingerprintOf(seed, key)
  }

  has(fingerprint: number): boolean {
    const { fingerprints } = this
    if (fingerprints === undefined) return true
    if (!this.isSorted) return fingerprints.subarray(0, this.count).includes(fingerprint)
    let [low, high] = [0, this.count]
    while (low < high) {
      const middle = (low + high) >>> 1
      if ((fingerprints[middle] ?? 0) < fingerprint) low = middle + 1
      else high = middle
    }
    return fingerprints[low] === fingerprint
  }
}

export class BulkLock extends Lock {
  readonly owner: LockOwner
  readonly mode: LockMode
  readonly #pool: FingerprintPool
  readonly #batches: Batch[] = []
  #newest: Batch

  constructor(request: LockRequest, pool: FingerprintPool) {
    super(request, 0)
    this.owner = request.owner
    this.mode = request.mode
    this.#pool = pool
    this.#newest = this.#startBatch(request.key, FIRST_BATCH_KEYS)
    this.add(request.key)
  }

  add(key: LockKey): void {
    if (this.#newest.isFull) this.#newest = this.#startBatch(key, Math.min(2 * this.#newest.count, MAX_BATCH_KEYS))
    this.#newest.add(key, this.#pool.seed)
  }

  /** Batches are sorted only when somebody looks, and one each time, so a load that runs alone never pays for that. */
  blocks({ owner, mode, key }: LockRequest): boolean {
    if (owner === this.owner || !conflict(mode, this.mode)) return false
    const fingerprint = fingerprintOf(this.#pool.seed, key)
    let hasSorted = false
    for (const batch of this.#batches) {
      if (key < batch.low || key > batch.high) continue
      if (!hasSorted && batch.isFull && !batch.isSorted) {
        batch.fingerprints?.sort()
        hasSorted = batch.isSorted = true
      }
      if (batch.has(fingerprint)) return true
    }
    return false
  }

  /** Gives its memory back to the pool. */
  discard(): void {
    for (const { fingerprints } of this.#batches.splice(0)) this.#pool.room += fingerprints?.length ?? 0
  }

  #startBatch(first: LockKey, wantedKeys: number): Batch {
    const capacity = Math.min(wantedKeys, this.#pool.room)
    const batch = new Batch(first, capacity)
    this.#pool.room -= capacity
    this.#batches.push(batch)
    return batch
  }
}
