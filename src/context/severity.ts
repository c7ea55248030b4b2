/** How much of the context stack an error unwinds. */
export type Severity = 'statement' | 'transaction' | 'session' | 'database'

const RANK: Readonly<Record<Severity, number>> = { statement: 0, transaction: 1, session: 2, database: 3 }

export function isAtLeast(severity: Severity, floor: Severity): boolean {
  return RANK[severity] >= RANK[floor]
}
