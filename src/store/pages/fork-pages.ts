/**
 * The pages of a fork: trees that start as the published ones, and then change in private while those change too.
 * It keeps exactly how its set of pages differs from the published set:
 *
 *     own       it made them, in places that the pager has lent it
 *     borrowed  the published trees have retired them, and it still has them
 *     lost      the published trees have them, and it does not
 *
 * The pager counts nothing as changed until `publish`, so a fork that is abandoned, or cut short by a crash, leaves no trace.
 */
import type { Page } from './page.ts'
import { PageSet } from './page-set.ts'
import { PageSource } from './page-source.ts'
import type { Pager, Version } from './pager.ts'

export class ForkPages extends PageSource {
  ownCount = 0
  readonly #pager: Pager
  readonly #own = new PageSet()
  /** They all belong to the version that the fork began at, which must stay held. */
  readonly #borrowed = new Set<number>()
  /** With the birth of each. */
  readonly #lost = new Map<number, number>()
  #recent: number[] = []

  constructor(pager: Pager) {
    super(pager.cache)
    this.#pager = pager
    pager.loans.add(this.#own)
  }

  get lostCount(): number {
    return this.#lost.size
  }

  /** How many more pages will be live once it is published. */
  get growth(): number {
    return this.ownCount + this.#borrowed.size - this.#lost.size
  }

  get recentCount(): number {
    return this.#recent.length
  }

  /** The pages that it has made since the last call and still has, in the order of the file. */
  takeRecent(): Int32Array {
    const numbers = Int32Array.from(new Set(this.#recent.filter((number) => this.#own.has(number))))
    this.#recent = []
    return numbers.sort()
  }

  isWritable(page: Page): boolean {
    return page.isDirty && this.#own.has(page.number)
  }

  retire({ number, birth }: Page): void {
    if (this.#own.has(number)) {
      this.#own.delete(number)
      this.ownCount--
      this.#pager.takeBack(number)
    } else if (!this.#borrowed.delete(number)) {
      this.#lost.set(number, birth)
    }
  }

  notePublished(number: number, birth: number): void {
    if (!this.#borrowed.delete(number)) this.#lost.set(number, birth)
  }

  noteUnpublished(number: number): void {
    if (!this.#lost.delete(number)) this.#borrowed.add(number)
  }

  /** The pages that will be live once it is published. */
  livePages(): PageSet {
    const { live } = this.#pager.allocation()
    for (const number of this.#own.numbers()) live.add(number)
    for (const number of this.#borrowed) live.add(number)
    for (const number of this.#lost.keys()) live.delete(number)
    return live
  }

  /** `replaced` is the held version whose place the fork takes. */
  publish(replaced: Version): void {
    const pager = this.#pager
    for (const number of this.#own.numbers()) pager.adopt(number)
    for (const number of this.#borrowed) pager.revive(number)
    for (const [number, birth] of this.#lost) pager.retireAfter(replaced, number, birth)
  }

  abandon(): void {
    for (const number of this.#own.numbers()) this.#pager.takeBack(number)
  }

  /** After `publish` or `abandon`. */
  close(): void {
    this.#pager.loans.delete(this.#own)
  }

  protected create(): Page {
    const page = this.#pager.lend()
    this.#own.add(page.number)
    this.ownCount++
    this.#recent.push(page.number)
    return page
  }
}
