/** Matching is a task, so that a long match can pause. Its work is bounded all the same. */
import { MAX_PATTERN_STEPS } from '../../../context/limits.ts'
import { sqlError } from '../../../context/sql-error.ts'

const STEPS_PER_CHARACTER = 16
/** Well under a millisecond's worth. */
export const STEPS_PER_PAUSE = 10_000

export class Budget {
  #steps: number
  #pauseAt: number

  constructor(text: string) {
    this.#steps = MAX_PATTERN_STEPS + text.length * STEPS_PER_CHARACTER
    this.#pauseAt = this.#steps - STEPS_PER_PAUSE
  }

  spend(steps: number): void {
    this.#steps -= steps
    if (this.#steps < 0) throw sqlError('program_limit_exceeded', 'pattern is too costly to match against this text')
  }

  /** For work that is linear in the size of the result, and so needs no bound. */
  approachPause(steps: number): void {
    this.#pauseAt += steps
  }

  /** True once for every so many steps. */
  isPauseDue(): boolean {
    if (this.#steps > this.#pauseAt) return false
    this.#pauseAt = this.#steps - STEPS_PER_PAUSE
    return true
  }
}
