/** SQL and the protocol show an id as an `integer`, and a busy service makes that many calls in days. */
const GREATEST_ID = 2 ** 31 - 1

/** Counts up from 1, and on each further round passes over the ids that were still in use when it began. */
export class SessionIds {
  readonly #inUse: () => Iterable<number>
  readonly #greatest: number
  #last = 0
  #taken: ReadonlySet<number> | undefined

  constructor(inUse: () => Iterable<number>, greatest: number = GREATEST_ID) {
    this.#inUse = inUse
    this.#greatest = greatest
  }

  next(): number {
    do {
      if (this.#last === this.#greatest) {
        this.#last = 0
        this.#taken = new Set(this.#inUse())
      }
      this.#last++
    } while (this.#taken?.has(this.#last))
    return this.#last
  }
}
