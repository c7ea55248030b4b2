/** Real time. The functions are captured at import, so that a test's fake timers do not stop the engine. */
import { performance } from 'node:perf_hooks'
import timers from 'node:timers'
import type { Resource } from '../context/resource.ts'
import type { Clock } from './host.ts'

const { setTimeout, clearTimeout } = timers
const monotonicMs = performance.now.bind(performance)
const wallMs = Date.now

/** Node fires a longer timeout at once. */
const MAX_DELAY_MS = 2 ** 31 - 1

let originMs = performance.timeOrigin
let comparedAtMs = Number.NEGATIVE_INFINITY

/** The wall clock has whole milliseconds, so the fraction comes from the monotonic one, which is kept in step with it. */
function nowMs(): number {
  const elapsedMs = monotonicMs()
  if (elapsedMs - comparedAtMs >= 1) {
    comparedAtMs = elapsedMs
    const wholeMs = wallMs()
    const aheadMs = originMs + elapsedMs - wholeMs
    if (aheadMs < -1 || aheadMs > 2) originMs = wholeMs - elapsedMs
  }
  return originMs + elapsedMs
}

class Timer implements Resource {
  readonly #callback: () => void
  readonly #keepsAlive: boolean
  #timeout: NodeJS.Timeout

  constructor(delayMs: number, callback: () => void, keepsAlive: boolean) {
    this.#callback = callback
    this.#keepsAlive = keepsAlive
    this.#timeout = this.#arm(delayMs)
  }

  release(): void {
    clearTimeout(this.#timeout)
  }

  #arm(delayMs: number): NodeJS.Timeout {
    const timeout =
      delayMs > MAX_DELAY_MS
        ? setTimeout(() => {
            this.#timeout = this.#arm(delayMs - MAX_DELAY_MS)
          }, MAX_DELAY_MS)
        : setTimeout(this.#callback, Math.max(0, delayMs))
    return this.#keepsAlive ? timeout : timeout.unref()
  }
}

export const nodeClock: Clock = {
  nowMs,
  monotonicMs,
  setTimer: (delayMs: number, callback: () => void): Resource => new Timer(delayMs, callback, true),
  setBackgroundTimer: (delayMs: number, callback: () => void): Resource => new Timer(delayMs, callback, false),
}
