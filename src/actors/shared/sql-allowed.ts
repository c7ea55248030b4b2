/** How much SQL a routine may run. Nesting can only tighten it. */
import { sqlError } from '../../context/sql-error.ts'

export const SQL_ALLOWED_LEVELS = ['no sql', 'contains sql', 'reads sql data', 'modifies sql data'] as const
export type SqlAllowed = (typeof SQL_ALLOWED_LEVELS)[number]

const BREACHES = {
  'no sql': 'containing_sql_not_permitted',
  'contains sql': 'reading_sql_data_not_permitted',
  'reads sql data': 'modifying_sql_data_not_permitted',
} as const

export function tighter(level: SqlAllowed, outer: SqlAllowed | undefined): SqlAllowed {
  return outer !== undefined && SQL_ALLOWED_LEVELS.indexOf(outer) < SQL_ALLOWED_LEVELS.indexOf(level) ? outer : level
}

interface Restricted {
  readonly sqlAllowed: SqlAllowed
  readonly traits: { readonly kind: string; readonly name: string }
}

/** Outside a routine, everything is allowed. */
export function requireSqlAllowed(routine: Restricted | undefined, needed: SqlAllowed): void {
  if (routine === undefined) return
  const { sqlAllowed, traits } = routine
  if (sqlAllowed === 'modifies sql data' || tighter(needed, sqlAllowed) === needed) return
  throw sqlError(
    BREACHES[sqlAllowed],
    `${traits.kind} ${traits.name} runs under '${sqlAllowed}', and this needs '${needed}'`,
    {
      hint: 'Set sqlAllowed on it, and on every routine that calls it.',
    },
  )
}
