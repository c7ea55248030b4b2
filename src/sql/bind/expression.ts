/** Typed expressions: every name is resolved and every conversion is explicit. */

import type { ScalarFunction } from '../functions/routine.ts'
import type { SessionServices } from '../system/session-services.ts'
import type { Modifier, SqlType, Value } from '../types/type.ts'
import type { Relation } from './relation.ts'

/** Unique within a statement. A reference to a column that the input lacks is a reference to an outer query. */
export type ColumnId = number

export interface Column {
  readonly id: ColumnId
  readonly name: string
  readonly type: SqlType
  readonly modifier: Modifier
  /** Set when its values are known to be in a domain, whose base type is `type`. */
  readonly domain?: SqlType | undefined
}

export type Comparison = '=' | '<>' | '<' | '<=' | '>' | '>='

export interface Branch {
  readonly when: Expression
  readonly result: Expression
}

export type Expression = { readonly type: SqlType } & (
  | { readonly kind: 'constant'; readonly value: Value }
  /** `index` counts from 0. */
  | { readonly kind: 'parameter'; readonly index: number }
  | { readonly kind: 'column'; readonly id: ColumnId }
  /** Functions, operators, casts that convert, and forms that reduce to a function, such as `ARRAY[…]`. */
  | { readonly kind: 'call'; readonly routine: ScalarFunction<SessionServices>; readonly args: readonly Expression[] }
  /** A cast that leaves the value as it is. */
  | { readonly kind: 'relabel'; readonly operand: Expression }
  /** Both sides share one `ordering`. */
  | { readonly kind: 'compare'; readonly operator: Comparison; readonly left: Expression; readonly right: Expression }
  | { readonly kind: 'isDistinct'; readonly left: Expression; readonly right: Expression }
  | { readonly kind: 'inList'; readonly operand: Expression; readonly list: readonly Expression[] }
  | { readonly kind: 'and' | 'or' | 'coalesce'; readonly operands: readonly Expression[] }
  | { readonly kind: 'not' | 'isNull'; readonly operand: Expression }
  | { readonly kind: 'case'; readonly branches: readonly Branch[]; readonly otherwise: Expression }
  /** Evaluates `value` once and lets `body` read it as a column, for operands that are volatile or costly. */
  | { readonly kind: 'let'; readonly id: ColumnId; readonly value: Expression; readonly body: Expression }
  /** `x op ANY (array)`: whether `test` holds with some element as column `id`, in three-valued logic. ALL is its negation. */
  | { readonly kind: 'anyElement'; readonly array: Expression; readonly id: ColumnId; readonly test: Expression }
  /** `x op ANY (query)` and IN: the same over the rows of a query, whose columns `test` reads. */
  | { readonly kind: 'anyRow'; readonly query: Relation; readonly test: Expression }
  | { readonly kind: 'exists'; readonly query: Relation }
  /** The column `id` of the only row: null for none, 21000 for several. */
  | { readonly kind: 'scalar'; readonly query: Relation; readonly id: ColumnId }
)
