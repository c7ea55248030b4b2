/**
 * The real work that a run is waiting for, such as the reading of a file. The event loop takes no step while there is
 * any, and hands over the results in the order in which the work began, at no cost in steps or time.
 */
import { nodeClock } from '../host/node-clock.ts'
import type { CallSite } from './ambient/call-site.ts'

const LONGEST_WAIT_MS = 30_000

interface Work {
  /** Undefined for the test runner's loading of a module. */
  readonly site: CallSite | undefined
  /** Set once it is done. */
  finish: (() => void) | undefined
}

export class RealWork {
  finishedCount = 0
  readonly #queue: Work[] = []
  readonly #overdue: (site: CallSite | undefined) => void
  #resume: (() => void) | undefined

  constructor(overdue: (site: CallSite | undefined) => void) {
    this.#overdue = overdue
  }

  get isEmpty(): boolean {
    return this.#queue.length === 0
  }

  get mustWait(): boolean {
    return !this.isEmpty && this.#queue[0]?.finish === undefined
  }

  /** Returns what to call when the work is done, with what is to run in its turn. */
  add(site: CallSite | undefined): (finish?: () => void) => void {
    const work: Work = { site, finish: undefined }
    // The test runner's loading may be waiting for this work, and so stays behind it.
    this.#queue.splice(this.#queue.findLastIndex((each) => each.site !== undefined) + 1, 0, work)
    return (finish = (): void => {}) => {
      work.finish = finish
      if (work === this.#queue[0]) this.#resume?.()
    }
  }

  /** Unless `mustWait`. */
  finishNext(): void {
    this.finishedCount++
    this.#queue.shift()?.finish?.()
  }

  /** Calls `then` once the oldest work is done, or has been given up. */
  wait(then: () => void): void {
    const timer = nodeClock.setTimer(LONGEST_WAIT_MS, () => {
      this.#overdue(this.#queue[0]?.site)
      this.abandon()
    })
    this.#resume = (): void => {
      this.#resume = undefined
      timer.release()
      then()
    }
  }

  abandon(): void {
    this.#queue.length = 0
    this.#resume?.()
  }
}
