const INITIAL_CAPACITY = 16
const RETAINED_CAPACITY = 4096

/** A list of positions or counts. It lies outside the heap, since a large document has millions. */
export class Offsets {
  length = 0
  #items = new Uint32Array(INITIAL_CAPACITY)

  /** Gives the new item's index. */
  push(item: number): number {
    if (this.length === this.#items.length) {
      const grown = new Uint32Array(2 * this.length)
      grown.set(this.#items)
      this.#items = grown
    }
    this.#items[this.length] = item
    return this.length++
  }

  /** Empties it, and lets go of the room that a large document needed. */
  reset(): void {
    if (this.#items.length > RETAINED_CAPACITY) this.#items = new Uint32Array(INITIAL_CAPACITY)
    this.length = 0
  }

  at(index: number): number {
    return this.#items[index] ?? 0
  }

  increment(index: number): void {
    this.#items[index] = this.at(index) + 1
  }
}
