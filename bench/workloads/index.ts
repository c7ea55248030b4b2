import { analytics } from './analytics.ts'
import { orders } from './orders.ts'
import { expectNumber, type Workload } from './support.ts'
import { pointReads, transfers } from './transactions.ts'

/** Counted from the start of the process, so that it takes in the import. */
const startup: Workload = {
  clients: 1,
  async run(engine) {
    await engine.query('create table t (id integer primary key)')
    await expectNumber(engine, 'select count(*) from t', 0)
    return {
      startupMs: performance.now() - performance.nodeTiming.bootstrapComplete,
      residentMb: process.memoryUsage.rss() / 1e6,
    }
  },
}

export const WORKLOADS: Readonly<Record<string, Workload>> = {
  transfers: transfers(64),
  awaiting: transfers(256, { awaitMs: 2 }),
  alone: transfers(1),
  hot: transfers(64, { isHot: true }),
  orders,
  reads: pointReads,
  analytics,
  startup,
}
