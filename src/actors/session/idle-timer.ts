import type { Resource } from '../../context/resource.ts'
import type { Clock } from '../../host/host.ts'

/**
 * A deadline that moves with every statement. The timer under it is left running and looks at the
 * deadline when it fires, so a busy session sets one timer per timeout rather than one per statement.
 */
export class IdleTimer implements Resource {
  readonly #clock: Clock
  readonly #onExpiry: () => void
  #deadlineMs: number | undefined
  #timer: Resource | undefined
  #timerDueMs = Number.POSITIVE_INFINITY

  constructor(clock: Clock, onExpiry: () => void) {
    this.#clock = clock
    this.#onExpiry = onExpiry
  }

  start(timeoutMs: number): void {
    this.#deadlineMs = this.#clock.monotonicMs() + timeoutMs
    if (this.#deadlineMs < this.#timerDueMs) this.#arm(this.#deadlineMs, timeoutMs)
  }

  stop(): void {
    this.#deadlineMs = undefined
  }

  release(): void {
    this.#timer?.release()
    this.#timerDueMs = Number.POSITIVE_INFINITY
  }

  #arm(dueMs: number, delayMs: number): void {
    this.release()
    this.#timerDueMs = dueMs
    this.#timer = this.#clock.setBackgroundTimer(delayMs, () => this.#check())
  }

  #check(): void {
    this.release()
    if (this.#deadlineMs === undefined) return
    const remainingMs = this.#deadlineMs - this.#clock.monotonicMs()
    if (remainingMs > 0) this.#arm(this.#deadlineMs, remainingMs)
    else this.#onExpiry()
  }
}
