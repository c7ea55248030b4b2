/**
 * Shares the event loop with the application. A slice opens when the engine first asks for time,
 * and closes only when the loop has come round, so it also spans a chain of short statements that
 * are joined by nothing but promises.
 */
import { AsyncResource } from 'node:async_hooks'
import timers from 'node:timers'
import type { Scheduler } from './host.ts'
import { nodeClock } from './node-clock.ts'

const SLICE_MS = 2

const { setImmediate } = timers
/** A slice belongs to no caller. A simulated run would adopt the immediate of one that it opened, and might never run it. */
const OWN_SCOPE = new AsyncResource('furlong')
const RESOLVED = Promise.resolve()

class NodeScheduler implements Scheduler {
  #isSliceOpen = false
  #sliceStartMs = 0
  /** The queue is `#draining` from its end, then `#arriving` from its start. */
  #draining: (() => void)[] = []
  #arriving: (() => void)[] = []
  #isDrainDue = false

  sliceExpired(nowMs: number = nodeClock.nowMs()): boolean {
    // The wall clock may be set back, which must not make a slice longer.
    if (this.#isSliceOpen) return Math.abs(nowMs - this.#sliceStartMs) >= SLICE_MS
    this.#isSliceOpen = true
    this.#sliceStartMs = nowMs
    OWN_SCOPE.runInAsyncScope(setImmediate, undefined, this.#closeSlice)
    return false
  }

  defer(callback: () => void, isUrgent = false): void {
    if (isUrgent) this.#draining.push(callback)
    else this.#arriving.push(callback)
    if (this.#isDrainDue) return
    this.#isDrainDue = true
    void RESOLVED.then(this.#drain)
  }

  readonly #closeSlice = (): void => {
    this.#isSliceOpen = false
    if (this.#isDrainDue) this.#drain()
  }

  /** When the slice runs out, or a callback throws, the drain stays due and `#closeSlice` takes it up. */
  readonly #drain = (): void => {
    while (this.#draining.length > 0 || this.#arriving.length > 0) {
      if (this.sliceExpired()) return
      if (this.#draining.length === 0) {
        const emptied = this.#draining
        this.#draining = this.#arriving.reverse()
        this.#arriving = emptied
      }
      this.#draining.pop()?.()
    }
    this.#isDrainDue = false
  }
}

/** One for the process, as there is one event loop however many databases are open. */
export const nodeScheduler: Scheduler = new NodeScheduler()
