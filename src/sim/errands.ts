/** Shares out many runs between this process and its helpers, and gives their outcomes back in order. */
import type { FaultPlan } from './faults.ts'
import type { Outcome } from './tally.ts'

export interface Trial {
  readonly seed: number
  readonly plan: FaultPlan
}

export interface Errand {
  readonly trial: Trial
  /** Undefined if the run could not be made. */
  done(outcome: Outcome | undefined): void
}

/** Others who can make runs of the same scenario. */
export interface Helpers {
  /** They call `next` whenever one of them is free. */
  enlist(next: () => Errand | undefined): void
}

export class Errands {
  readonly #total: number
  readonly #trialAt: (index: number) => Trial
  readonly #begun = new Map<number, { isDone: boolean; readonly outcome: Promise<Outcome | undefined> }>()
  #nextIndex = 0

  constructor(total: number, trialAt: (index: number) => Trial) {
    this.#total = total
    this.#trialAt = trialAt
  }

  next(): Errand | undefined {
    if (this.#nextIndex >= this.#total) return undefined
    const index = this.#nextIndex++
    let settle = (_outcome: Outcome | undefined): void => {}
    const outcome = new Promise<Outcome | undefined>((resolve) => {
      settle = resolve
    })
    const entry = { isDone: false, outcome }
    this.#begun.set(index, entry)
    return {
      trial: this.#trialAt(index),
      done(result): void {
        entry.isDone = true
        settle(result)
      },
    }
  }

  /** Undefined if the caller must make that run itself. While a helper is still making it, `scout` makes later ones. */
  async outcomeAt(index: number, scout: (trial: Trial) => Promise<Outcome>): Promise<Outcome | undefined> {
    const entry = this.#begun.get(index)
    this.#begun.delete(index)
    this.#nextIndex = Math.max(this.#nextIndex, index + 1)
    while (entry?.isDone === false) {
      const later = this.next()
      if (later === undefined) break
      later.done(await scout(later.trial))
    }
    return entry?.outcome
  }
}
