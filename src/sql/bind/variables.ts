/** How the binder reaches the variables of the routine that a statement is written in. */
import type { SqlError } from '../../context/sql-error.ts'
import { sqlError } from '../../context/sql-error.ts'
import type { ParsedStatement } from '../parse/parse.ts'
import type { RecordField } from '../types/record.ts'
import type { Expression } from './algebra.ts'

export interface Variables {
  /** What a dotted name means. `isColumn` says that the query has a column of that name too. */
  find(names: readonly string[], isColumn: boolean): Expression | undefined
  /** `$1` and so on. */
  numbered(number: number): Expression | undefined
  /** A trigger's transition table. The expression's value is a `RowStore`. */
  table(name: string): { readonly rows: Expression; readonly fields: readonly RecordField[] } | undefined
}

/** Whatever binds a part of such a statement, as EXPLAIN and CREATE TABLE AS do, passes its variables along with it. */
export interface EmbeddedStatement extends ParsedStatement {
  readonly variables: Variables
}

export function isEmbedded(statement: ParsedStatement | undefined): statement is EmbeddedStatement {
  return statement !== undefined && 'variables' in statement
}

export function notAssigned(name: string): SqlError {
  return sqlError('object_not_in_prerequisite_state', `record "${name}" is not assigned yet`, {
    detail: 'The tuple structure of a not-yet-assigned record is indeterminate.',
  })
}
