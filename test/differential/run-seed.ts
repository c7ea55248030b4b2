import { describeDifference } from '../support/difference.ts'
import type { EngineSession } from '../support/engine.ts'
import { type Statement, statementText, workload } from './workload.ts'

export interface SeedReport {
  readonly statements: number
  /** How many queries gave rows, which shows that the comparison had something to compare. */
  readonly queriesWithRows: number
  readonly differences: readonly string[]
}

/** Puts a seed's statements to two empty databases. */
export async function runSeed(
  seed: number,
  postgres: EngineSession,
  furlong: EngineSession,
  statementsOf: (seed: number) => Iterable<Statement> = workload,
): Promise<SeedReport> {
  const differences: string[] = []
  let statements = 0
  let queriesWithRows = 0
  await furlong.run("set on_error = 'transaction'")
  for (const { sql, parameters, kind, isOrdered = false } of statementsOf(seed)) {
    const expected = await postgres.run(sql, parameters)
    const actual = await furlong.run(sql, parameters)
    statements++
    if (kind === 'query' && expected.kind === 'success' && expected.rows.length > 0) queriesWithRows++
    const isInvalid = kind === 'query' && expected.kind === 'failure'
    const difference = isInvalid
      ? `  The generator is at fault, since PostgreSQL refuses the query: ${expected.message}`
      : describeDifference(expected, actual, isOrdered)
    if (difference === undefined) continue
    differences.push(`seed ${seed}, statement ${statements}: ${statementText({ sql, parameters })}\n${difference}`)
    if (kind === 'change' || (actual.kind === 'failure' && actual.code === 'XX000')) break
  }
  return { statements, queriesWithRows, differences }
}
