/** Bounds, across a database, the plans that statements keep besides the one that each used last. */
import { required } from '../../context/invariant.ts'
import { type Link, LinkedList } from '../shared/linked-list.ts'

const MAX_PLANS = 4000
/** A plan takes about a hundred times the memory of its text. */
const MAX_TOTAL_CHARACTERS = 512 * 1024

interface Entry<Plan> {
  readonly plans: Map<string, Plan>
  readonly name: string
}

export class PlanShelf<Plan extends { readonly text: string }> {
  /** Longest unused first. */
  readonly #entries = new LinkedList<Entry<Plan>>()
  readonly #links = new Map<Plan, Link<Entry<Plan>>>()
  #characters = 0

  put(plans: Map<string, Plan>, name: string, plan: Plan): void {
    plans.set(name, plan)
    this.#links.set(plan, this.#entries.append({ plans, name }))
    this.#characters += plan.text.length
    while (this.#links.size > MAX_PLANS || this.#characters > MAX_TOTAL_CHARACTERS) {
      const oldest = required(this.#entries.first, 'a shelved plan').value
      this.take(oldest.plans, oldest.name)
    }
  }

  take(plans: Map<string, Plan>, name: string): Plan | undefined {
    const plan = plans.get(name)
    if (plan === undefined) return undefined
    plans.delete(name)
    this.#entries.remove(required(this.#links.get(plan), 'a shelved plan'))
    this.#links.delete(plan)
    this.#characters -= plan.text.length
    return plan
  }
}
