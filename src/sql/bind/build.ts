/** Constructors for the expressions and relations that the binder makes again and again. */

import type { SqlError } from '../../context/sql-error.ts'
import { strictFunction } from '../functions/define.ts'
import type { ScalarFunction } from '../functions/routine.ts'
import type { SessionServices } from '../system/session-services.ts'
import { boolType } from '../types/boolean.ts'
import type { SqlType, Value } from '../types/type.ts'
import type { Column, Computed, Expression, Relation } from './algebra.ts'

export function constant(type: SqlType, value: Value): Expression {
  return { kind: 'constant', type, value }
}

export function reference({ id, type }: Column): Expression {
  return { kind: 'column', type, id }
}

export function call(routine: ScalarFunction<SessionServices>, args: readonly Expression[], type: SqlType): Expression {
  return { kind: 'call', type, routine, args }
}

export function not(operand: Expression): Expression {
  return operand.kind === 'not' ? operand.operand : { kind: 'not', type: boolType, operand }
}

export function isNull(operand: Expression): Expression {
  return { kind: 'isNull', type: boolType, operand }
}

export function junction(kind: 'and' | 'or', operands: readonly Expression[]): Expression {
  if (operands.length > 1) return { kind, type: boolType, operands }
  return operands[0] ?? constant(boolType, kind === 'and')
}

/** Undefined when there are no conditions. */
export function allOf(conditions: readonly Expression[]): Expression | undefined {
  return conditions.length > 0 ? junction('and', conditions) : undefined
}

export function choice(when: Expression, result: Expression, otherwise: Expression): Expression {
  return { kind: 'case', type: result.type, branches: [{ when, result }], otherwise }
}

export function nullWhen(condition: Expression, value: Expression): Expression {
  return choice(condition, constant(value.type, null), value)
}

export function singleRow(): Relation {
  return { kind: 'values', rows: [[]], columns: [] }
}

export function isSingleRow(relation: Relation): boolean {
  return relation.kind === 'values' && relation.rows.length === 1 && relation.columns.length === 0
}

export function filter(input: Relation, predicate: Expression | undefined): Relation {
  return predicate ? { kind: 'filter', input, predicate } : input
}

export function compute(input: Relation, computed: readonly Computed[]): Relation {
  return computed.length > 0 ? { kind: 'compute', input, computed } : input
}

export function crossJoin(left: Relation, right: Relation): Relation {
  return { kind: 'join', type: 'inner', left, right, on: undefined }
}

/** Not pure, or it would be folded, and fail, whether or not it is reached. */
export function failure(error: () => SqlError, type: SqlType): Expression {
  const fail = (): never => {
    throw error()
  }
  return call(strictFunction(error().message, [], type, 'immutable', { kind: 'contextual', call: fail }), [], type)
}
