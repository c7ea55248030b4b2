import type { Environment } from '../../types/type.ts'

const MAX_STRIDE = 32

/**
 * Tells a loop over rows when to pause, whether a row takes nanoseconds or milliseconds. Asking the clock costs more than a
 * cheap row does, so it is asked half as often each time that it says no, and after every row again once it says yes.
 */
export class Pacer {
  readonly #environment: Environment
  #stride = 1
  #left = 2

  constructor(environment: Environment) {
    this.#environment = environment
  }

  isDue(): boolean {
    if (--this.#left > 0) return false
    const isDue = this.#environment.shouldPause()
    this.#stride = isDue ? 1 : Math.min(2 * this.#stride, MAX_STRIDE)
    this.#left = this.#stride
    return isDue
  }
}
