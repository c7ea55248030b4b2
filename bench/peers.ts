/** `npm run bench -- [--runs N] [--engine NAME]… [--chart FILE] [WORKLOAD…]`: Furlong beside its peers. */
import { writeFileSync } from 'node:fs'
import { parseArgs } from 'node:util'
import { postgresTool, startPostgres } from '../test/support/postgres-server.ts'
import { compile, runChild } from './child.ts'
import { ENGINES, type EngineName, isEngineName } from './engine.ts'
import { chart, type Medians, table } from './report.ts'
import { WORKLOADS } from './workloads/index.ts'
import { type Figures, percentile } from './workloads/support.ts'

const TIMEOUT_MS = 120_000

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: 'string', default: '3' },
    engine: { type: 'string', multiple: true },
    chart: { type: 'string' },
  },
})
const unknown =
  positionals.find((name) => !Object.hasOwn(WORKLOADS, name)) ?? values.engine?.find((name) => !isEngineName(name))
if (unknown !== undefined) {
  throw new Error(
    `"${unknown}" is not a workload (${Object.keys(WORKLOADS)}) or an engine (${Object.keys(ENGINES).join('; ')})`,
  )
}
const engines = (values.engine ?? Object.keys(ENGINES))
  .filter(isEngineName)
  .filter((name) => name !== 'PostgreSQL' || postgresTool('initdb'))
const program = await compile('measure')
const postgres = engines.includes('PostgreSQL') ? await startPostgres({}) : undefined

/** Engines take turns within each round, so that a slow spell of the machine falls on all of them. */
async function mediansOf(workload: string): Promise<Medians> {
  const runs = new Map<EngineName, Figures[]>(engines.map((engine) => [engine, []]))
  for (let round = 0; round < Number(values.runs); round++) {
    for (const [engine, figures] of runs) {
      try {
        figures.push(
          await runChild((directory) => [program, engine, workload, directory, String(postgres?.port)], TIMEOUT_MS),
        )
        console.error(workload, engine, JSON.stringify(figures.at(-1)))
      } catch (error) {
        if (engine === 'Furlong') throw error
        console.error(`${workload} failed or timed out on ${engine}: ${String(error).slice(0, 600)}`)
        runs.delete(engine)
      }
    }
  }
  const median = (all: Figures[]): Figures =>
    Object.fromEntries(
      Object.keys(all[0] ?? {}).map((name) => [
        name,
        percentile(
          all.map((figures) => figures[name] ?? 0),
          0.5,
        ),
      ]),
    )
  return Object.fromEntries([...runs].map(([engine, all]) => [engine, median(all)]))
}

try {
  const results = new Map<string, Medians>()
  for (const workload of positionals.length > 0 ? positionals : Object.keys(WORKLOADS))
    results.set(workload, await mediansOf(workload))
  console.log(table(results, engines))
  if (values.chart !== undefined) writeFileSync(values.chart, chart(results, engines))
} finally {
  await postgres?.stop()
}
