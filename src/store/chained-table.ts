export interface Chained<Entry> {
  /** A small non-negative integer, which must not change while the entry is in a table. */
  readonly hash: number
  nextInBucket: Entry | undefined
}

const MIN_BUCKETS = 64
/** Shrinking late and seldom lets a table that breathes keep its buckets. */
const KEPT_BUCKETS = 4096
const SPARSENESS_TO_SHRINK = 64

/**
 * A hash table whose entries carry their own links, for those that come and go with every transaction.
 * A `Map` under such churn is rebuilt again and again, and this allocates nothing.
 */
export class ChainedTable<Entry extends Chained<Entry>> {
  #buckets: (Entry | undefined)[] = new Array(MIN_BUCKETS).fill(undefined)
  #size = 0

  /** The start of the chain that holds every entry with this hash, among others. */
  chainOf(hash: number): Entry | undefined {
    return this.#buckets[hash & (this.#buckets.length - 1)]
  }

  add(entry: Entry): void {
    if (++this.#size > this.#buckets.length) this.#resize(this.#buckets.length * 2)
    this.#link(entry)
  }

  /** Says whether it was there. */
  remove(entry: Entry): boolean {
    const { length } = this.#buckets
    let before = this.chainOf(entry.hash)
    if (before === entry) this.#buckets[entry.hash & (length - 1)] = entry.nextInBucket
    else {
      while (before !== undefined && before.nextInBucket !== entry) before = before.nextInBucket
      if (before === undefined) return false
      before.nextInBucket = entry.nextInBucket
    }
    entry.nextInBucket = undefined
    if (--this.#size * SPARSENESS_TO_SHRINK < length && length > KEPT_BUCKETS) this.#resize(length / 2)
    return true
  }

  #link(entry: Entry): void {
    entry.nextInBucket = this.chainOf(entry.hash)
    this.#buckets[entry.hash & (this.#buckets.length - 1)] = entry
  }

  #resize(count: number): void {
    const old = this.#buckets
    this.#buckets = new Array(count).fill(undefined)
    for (let entry of old) {
      while (entry !== undefined) {
        const next = entry.nextInBucket
        this.#link(entry)
        entry = next
      }
    }
  }
}
