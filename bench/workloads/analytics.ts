/** Loads a million rows, and then groups and joins them. */
import assert from 'node:assert/strict'
import type { Engine } from '../engine.ts'
import { createTable, percentile, type Workload } from './support.ts'

const SALES = 1_000_000
const CUSTOMERS = 100_000
const RUNS = 5

const saleAt = (id: number): [number, number, number, number, string] => [
  id,
  (id * 7919) % CUSTOMERS,
  id % 20,
  (id * 31) % 1000,
  `order ${id}`,
]
const regionOf = (customer: number): string => `region ${customer % 25}`

/** The median time of a query, and of the longest that the event loop was held during it. */
async function measure(
  engine: Engine,
  query: string,
  expected: Map<unknown, number>,
): Promise<{ durationMs: number; stallMs: number }> {
  const [durationsMs, stallsMs]: number[][] = [[], []]
  for (let run = 0; run < RUNS; run++) {
    const startMs = performance.now()
    let [lastTickMs, stallMs] = [startMs, 0]
    const tick = (): void => {
      stallMs = Math.max(stallMs, performance.now() - lastTickMs)
      lastTickMs = performance.now()
    }
    const ticker = setInterval(tick, 1)
    const { rows } = await engine.query(query)
    tick()
    clearInterval(ticker)
    durationsMs.push(lastTickMs - startMs)
    stallsMs.push(stallMs)
    assert.deepEqual(new Map(rows.map(({ name, total }) => [name, Number(total)])), expected)
  }
  return { durationMs: percentile(durationsMs, 0.5), stallMs: percentile(stallsMs, 0.5) }
}

function totalsBy(nameOf: (sale: ReturnType<typeof saleAt>) => unknown): Map<unknown, number> {
  const totals = new Map<unknown, number>()
  for (let id = 0; id < SALES; id++) {
    const sale = saleAt(id)
    const name = nameOf(sale)
    if (name !== undefined) totals.set(name, (totals.get(name) ?? 0) + sale[3])
  }
  return totals
}

export const analytics: Workload = {
  clients: 1,
  async run(engine) {
    await createTable(engine, 'customer', 'id integer primary key, region text', CUSTOMERS, (id) => [id, regionOf(id)])
    const startMs = performance.now()
    await createTable(
      engine,
      'sale',
      'id integer primary key, customer integer, category integer, amount integer, note text',
      SALES,
      saleAt,
    )
    const loadedRowsPerSecond = SALES / ((performance.now() - startMs) / 1000)
    await engine.query('analyze')
    const group = await measure(
      engine,
      'select category as name, count(*), sum(amount) as total from sale where amount > 100 group by category',
      totalsBy(([, , category, amount]) => (amount > 100 ? category : undefined)),
    )
    const join = await measure(
      engine,
      'select region as name, sum(amount) as total from sale join customer on customer.id = sale.customer group by region',
      totalsBy(([, customer]) => regionOf(customer)),
    )
    return { loadedRowsPerSecond, groupMs: group.durationMs, joinMs: join.durationMs, stallMs: group.stallMs }
  },
}
