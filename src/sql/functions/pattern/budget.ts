import { MAX_PATTERN_STEPS } from '../../../context/limits.ts'
import { sqlError } from '../../../context/sql-error.ts'

const STEPS_PER_CHARACTER = 16

/** Matching cannot be suspended, so the work of one call is bounded instead. */
export class Budget {
  #steps: number

  constructor(text: string) {
    this.#steps = MAX_PATTERN_STEPS + text.length * STEPS_PER_CHARACTER
  }

  spend(steps: number): void {
    this.#steps -= steps
    if (this.#steps < 0) throw sqlError('program_limit_exceeded', 'pattern is too costly to match against this text')
  }
}
