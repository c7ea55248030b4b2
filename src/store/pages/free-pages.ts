/** The numbers of free pages, as a binary heap. The lowest is used first, so that the end of the file comes free. */
export class FreePages {
  #heap: number[] = []

  get numbers(): readonly number[] {
    return this.#heap
  }

  get lowest(): number | undefined {
    return this.#heap[0]
  }

  add(number: number): void {
    const heap = this.#heap
    let index = heap.length
    while (index > 0) {
      const parentIndex = (index - 1) >>> 1
      const parent = heap[parentIndex] ?? 0
      if (parent <= number) break
      heap[index] = parent
      index = parentIndex
    }
    heap[index] = number
  }

  takeLowest(): number | undefined {
    const heap = this.#heap
    const { lowest } = this
    const last = heap.pop()
    if (last === undefined || heap.length === 0) return lowest
    let index = 0
    for (let child = 1; child < heap.length; child = 2 * index + 1) {
      if (child + 1 < heap.length && (heap[child + 1] ?? 0) < (heap[child] ?? 0)) child++
      const lesser = heap[child] ?? 0
      if (last <= lesser) break
      heap[index] = lesser
      index = child
    }
    heap[index] = last
    return lowest
  }

  keepBelow(limit: number): void {
    const numbers = this.#heap
    this.#heap = []
    for (const number of numbers) if (number < limit) this.add(number)
  }
}
