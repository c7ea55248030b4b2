/** What many runs add up to. An outcome is plain data, so that it can come from another process. */
import { isFaultKind, kindOfFault } from './faults.ts'
import type { Activity, FaultCounts, Report, Summary, Warning } from './scenario.ts'
import type { World } from './world.ts'

const MAX_WARNINGS = 20

export interface Outcome {
  readonly hasFailed: boolean
  /** Whether it drew randomness that the seed does not decide. */
  readonly isUnseeded: boolean
  readonly faults: FaultCounts
  readonly activity: Activity
  readonly warnings: readonly Warning[]
  /** If every client ended in an error, the first of those. */
  readonly commonError: string | undefined
}

export function outcomeOf({ problem, unseededCall, faults, activity, warnings, clientEndings }: World): Outcome {
  const counts: FaultCounts = {}
  for (const kind of faults.struck.map(kindOfFault).filter(isFaultKind)) counts[kind] = (counts[kind] ?? 0) + 1
  const commonError = problem !== undefined || clientEndings.includes(undefined) ? undefined : clientEndings[0]
  return {
    hasFailed: problem !== undefined,
    isUnseeded: unseededCall !== undefined,
    faults: counts,
    activity,
    warnings,
    commonError,
  }
}

export class Tally {
  readonly failures: Report[] = []
  runs = 0
  readonly #faults: FaultCounts = {}
  readonly #activity: Activity = { statements: 0, commits: 0, errors: {} }
  readonly #warnings = new Map<string, Warning>()
  #commonError: string | undefined

  add({ faults, activity, warnings, commonError }: Outcome): this {
    this.#commonError = this.runs++ === 0 ? commonError : commonError && this.#commonError
    addCounts(this.#faults, faults)
    addCounts(this.#activity.errors, activity.errors)
    this.#activity.statements += activity.statements
    this.#activity.commits += activity.commits
    for (const warning of warnings) if (this.#warnings.size < MAX_WARNINGS) this.#warnings.set(warning.message, warning)
    return this
  }

  get summary(): Summary {
    const { runs, failures } = this
    const warnings = [...this.#warnings.values()]
    if (this.#commonError !== undefined) {
      const who = runs === 1 ? 'Every client' : `Every client of all ${runs} runs`
      const message = `${who} ended in an error, so little may have been tested. The first was: ${this.#commonError}`
      warnings.unshift({ kind: 'vacuous', message })
    }
    return { ok: failures.length === 0, runs, faults: this.#faults, activity: this.#activity, warnings, failures }
  }
}

function addCounts(totals: Partial<Record<string, number>>, counts: Partial<Record<string, number>>): void {
  for (const [name, count = 0] of Object.entries(counts)) totals[name] = (totals[name] ?? 0) + count
}
