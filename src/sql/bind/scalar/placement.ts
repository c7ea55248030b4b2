/** Where aggregates, window functions and set-returning functions may stand. */

import type { Expression } from '../algebra.ts'
import type { Place, Scope } from '../binding.ts'
import type { Clause, ColumnRole, Level } from '../scope.ts'
import { visit } from '../walk.ts'

type CallRole = Exclude<ColumnRole, 'input'>

const OUTPUT_CLAUSES: readonly Clause[] = ['SELECT', 'ORDER BY', 'DISTINCT ON']
const GROUPED_CLAUSES: readonly Clause[] = [...OUTPUT_CLAUSES, 'HAVING', 'window definitions']

const RULES = {
  aggregate: { subject: 'aggregate functions', condition: 'grouping_error', clauses: GROUPED_CLAUSES },
  grouping: { subject: 'grouping operations', condition: 'grouping_error', clauses: GROUPED_CLAUSES },
  window: { subject: 'window functions', condition: 'windowing_error', clauses: OUTPUT_CLAUSES },
  set: {
    subject: 'set-returning functions',
    condition: 'feature_not_supported',
    clauses: [...OUTPUT_CLAUSES, 'GROUP BY', 'INSERT'],
  },
} as const

export function checkPlacement(role: CallRole, { clause, binding }: Scope, place: Place): void {
  const { subject, condition, clauses } = RULES[role]
  if (clauses.some((allowed) => allowed === clause)) return
  const where = clause === 'INSERT' ? 'VALUES' : clause === 'FROM' ? 'FROM clause of their own query level' : clause
  throw binding.error(condition, `${subject} are not allowed in ${where}`, place)
}

/** The first reference to a column that has one of these roles in the query. */
export function findUse(
  values: readonly Expression[],
  roles: readonly ColumnRole[],
  level: Level,
): Expression | undefined {
  let found: Expression | undefined
  const expression = (node: Expression): boolean => {
    if (node.kind === 'column' && roles.some((role) => role === level.columns.get(node.id))) found ??= node
    return !found
  }
  for (const value of values) visit(value, { expression })
  return found
}

/** For the parts of a clause that must be the same for every row, such as LIMIT. */
export function requireNoVariables(value: Expression, construct: string, scope: Scope): Expression {
  const use = findUse([value], ['input'], scope.level)
  if (!use) return value
  throw scope.binding.error('invalid_column_reference', `argument of ${construct} must not contain variables`, use)
}
