/** Other workloads with their models unchanged, but each client opens the database by its URL, and so goes through the server. */
import { open } from '../../client/open.ts'
import { loadDriver } from '../../remote/index.ts'
import { Dice } from '../dice.ts'
import type { Scenario } from '../scenario.ts'
import { listAppend } from './list-append.ts'
import { outcomeOf } from './outcome.ts'
import { transfers } from './transfers.ts'

interface Chosen {
  readonly workload: Scenario
  readonly state: unknown
}

export const remote: Scenario<Chosen> = {
  clients: 3,
  async setup(db, tools): Promise<Chosen> {
    await loadDriver()
    const workload = new Dice(tools.random).pick<Scenario>([transfers, listAppend])
    return { workload, state: await workload.setup?.(db, tools) }
  },

  async client(_db, context): Promise<void> {
    const { workload, state } = context.state
    await outcomeOf(async () => {
      await using db = await open(context.url, { poolSize: 1 + (context.id % 2) })
      await workload.client?.(db, { ...context, state })
    })
  },

  check: (db, { workload, state }, tools) => workload.check?.(db, state, tools),
}
