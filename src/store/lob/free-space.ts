/** Which parts of a file are unused. It gives out the lowest that fits, so that the end is likely to come free. */
import { lowerBound } from '../bytes.ts'

export interface Extent {
  start: number
  end: number
}

export class FreeSpace {
  /** Everything from here on is free. */
  end = 0
  /** In order, and never touching each other or `end`. */
  readonly #gaps: Extent[] = []
  /** No gap is wider, which spares a large upload a search for each chunk. */
  #widest = 0

  get gaps(): readonly Readonly<Extent>[] {
    return this.#gaps
  }

  /** Of the gaps together, in linear time. */
  get freeSize(): number {
    return this.#gaps.reduce((total, { start, end }) => total + end - start, 0)
  }

  /** For the parts that are in use at the start, in order. */
  reserve({ start, end }: Extent): void {
    const before = this.end
    this.end = end
    if (start > before) this.giveBack({ start: before, end: start })
  }

  take(size: number): number {
    const index = size > this.#widest ? -1 : this.#gaps.findIndex(({ start, end }) => end - start >= size)
    const gap = this.#gaps[index]
    if (gap === undefined) {
      this.#widest = Math.min(this.#widest, size - 1)
      this.end += size
      return this.end - size
    }
    gap.start += size
    if (gap.start === gap.end) this.#gaps.splice(index, 1)
    return gap.start - size
  }

  giveBack({ start, end }: Extent): void {
    const gaps = this.#gaps
    const index = lowerBound(gaps.length, (at) => (gaps[at]?.start ?? 0) < start)
    const before = gaps[index - 1]?.end === start ? gaps[index - 1] : undefined
    const after = gaps[index]?.start === end ? gaps[index] : undefined
    const gap = { start: before?.start ?? start, end: after?.end ?? end }
    const first = before === undefined ? index : index - 1
    const count = index - first + (after === undefined ? 0 : 1)
    if (gap.end === this.end) {
      gaps.splice(first, count)
      this.end = gap.start
    } else {
      gaps.splice(first, count, gap)
      this.#widest = Math.max(this.#widest, gap.end - gap.start)
    }
  }
}
