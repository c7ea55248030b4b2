/** Comparisons of values and of rows. Both sides are brought to one ordering, and neither is converted needlessly. */

import type { Node } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { arrayOf } from '../../types/array.ts'
import { boolType } from '../../types/boolean.ts'
import { float4Type, float8Type } from '../../types/float.ts'
import type { RecordType } from '../../types/record.ts'
import { isAnonymousRecord, isRecordType, recordType } from '../../types/record.ts'
import { bpcharType, textType, varcharType } from '../../types/text.ts'
import type { SqlType } from '../../types/type.ts'
import type { Comparison, Expression } from '../algebra.ts'
import type { Binding, Place } from '../binding.ts'
import { junction } from '../build.ts'
import { namesOf } from '../nodes.ts'
import { splitName } from '../type-name.ts'
import { canCoerce, coerce, isUnknown } from '../typing/coerce.ts'
import { callOperator, undefinedOperator } from '../typing/resolve-call.ts'
import { impliedRange } from './datetime-range.ts'
import { shareAll } from './share.ts'

export const NEGATIONS: Record<Comparison, Comparison> = {
  '=': '<>',
  '<>': '=',
  '<': '>=',
  '<=': '>',
  '>': '<=',
  '>=': '<',
}

const MIRRORS: Record<Comparison, Comparison> = { '=': '=', '<>': '<>', '<': '>', '<=': '>=', '>': '<', '>=': '<=' }

/** The symbol in `OPERATOR(pg_catalog.+)`, or in a plain `+`. */
export function symbolOf(name: readonly Node[] | undefined, place: Place, binding: Binding): string {
  const [schema = 'pg_catalog', symbol] = splitName(namesOf(name), binding.names)
  if (schema === 'pg_catalog') return symbol
  throw binding.error('undefined_function', `operator does not exist: ${schema}.${symbol}`, place)
}

export function isComparison(symbol: string): symbol is Comparison {
  return Object.hasOwn(NEGATIONS, symbol)
}

/** The type in whose ordering two values are compared. */
export function comparisonType(symbol: string, left: SqlType, right: SqlType, place: Place, binding: Binding): SqlType {
  const type = meetingType(left, right, binding)
  if (!type?.ordering) throw undefinedOperator(symbol, [left, right], place, binding)
  return type
}

/** A record with the fields of a named type takes that type, which an index may be ordered by. */
function meetingRowType(left: RecordType, right: RecordType): SqlType {
  const [named, other] = isAnonymousRecord(left) ? [right, left] : [left, right]
  const oidsOf = ({ fields }: RecordType): string => fields.map(({ type }) => type.oid).join()
  return isAnonymousRecord(other) && oidsOf(other) === oidsOf(named) ? named : recordType
}

function meetingArrayType({ element: left }: SqlType, { element: right }: SqlType): SqlType | undefined {
  if (!left || !right) return undefined
  if (left.oid === right.oid) return arrayOf(left)
  return isRecordType(left) && isRecordType(right) ? arrayOf(recordType) : undefined
}

function meetingType(left: SqlType, right: SqlType, binding: Binding): SqlType | undefined {
  if (isUnknown(left) || isUnknown(right)) {
    const known = isUnknown(left) ? right : left
    return isUnknown(known) || known === varcharType ? textType : known
  }
  if (left.oid === right.oid) return left
  if (left.element || right.element) return meetingArrayType(left, right)
  if (isRecordType(left) && isRecordType(right)) return meetingRowType(left, right)
  const pair = [left, right]
  if (pair.includes(bpcharType) && pair.includes(varcharType)) return bpcharType
  const choices = pair.includes(float4Type)
    ? [float8Type]
    : [...pair.filter((type) => type.preferred), textType, ...pair]
  return choices.find((choice) => pair.every((type) => canCoerce(type, choice, 'implicit', binding)))
}

/**
 * Leaves alone a value that already sorts as `type` does. A varchar is the same operand with or without a cast to
 * text, so that a condition as PostgreSQL prints it matches the one that a query is written with.
 */
export function inOrderingOf(value: Expression, type: SqlType, binding: Binding): Expression {
  const sortsAlike = (own: SqlType): boolean =>
    !isUnknown(own) && own.ordering === type.ordering && !binding.catalog.findCast(own, type)?.convert
  if (!sortsAlike(value.type)) return coerce(value, type, binding)
  if (isVarcharAsText(value)) return inOrderingOf(value.operand, type, binding)
  return value.kind === 'constant' && value.type === varcharType ? coerce(value, textType, binding) : value
}

export function isVarcharAsText(value: Expression): value is Expression & { kind: 'relabel' } {
  return value.kind === 'relabel' && value.type === textType && value.operand.type === varcharType
}

function align(
  symbol: string,
  left: Expression,
  right: Expression,
  place: Place,
  binding: Binding,
): Record<'left' | 'right', Expression> {
  const type = comparisonType(symbol, left.type, right.type, place, binding)
  return { left: inOrderingOf(left, type, binding), right: inOrderingOf(right, type, binding) }
}

/** Any binary operator. */
export function applyOperator(
  symbol: string,
  left: Expression,
  right: Expression,
  place: Place,
  binding: Binding,
): Expression {
  if (!isComparison(symbol)) return callOperator(symbol, [left, right], place, binding)
  const test: Expression = {
    kind: 'compare',
    type: boolType,
    operator: symbol,
    ...align(symbol, left, right, place, binding),
  }
  return junction('and', [test, ...impliedRange(left, symbol, right), ...impliedRange(right, MIRRORS[symbol], left)])
}

export function isDistinct(left: Expression, right: Expression, place: Place, binding: Binding): Expression {
  return { kind: 'isDistinct', type: boolType, ...align('=', left, right, place, binding) }
}

export function pairUp(
  left: readonly Expression[],
  right: readonly Expression[],
  place: Place,
  binding: Binding,
): [Expression, Expression][] {
  if (left.length !== right.length)
    throw binding.error('syntax_error', 'unequal number of entries in row expressions', place)
  return left.map((value, index) => [value, required(right[index], 'row entry')])
}

/** `(a, b) < (x, y)` is `a < x OR (a = x AND b < y)`. */
export function compareRows(
  symbol: string,
  left: readonly Expression[],
  right: readonly Expression[],
  place: Place,
  binding: Binding,
): Expression {
  const pairs = pairUp(left, right, place, binding)
  if (pairs.length === 0) throw binding.error('feature_not_supported', 'cannot compare rows of zero length', place)
  if (pairs.length === 1 || symbol === '=' || symbol === '<>') {
    const tests = pairs.map(([one, other]) => applyOperator(symbol, one, other, place, binding))
    const misfit = tests.find(({ type }) => type !== boolType)
    if (!misfit) return junction(symbol === '=' ? 'and' : 'or', tests)
    throw binding.error(
      'datatype_mismatch',
      `row comparison operator must yield type boolean, not type ${misfit.type.name}`,
      place,
    )
  }
  if (!isComparison(symbol)) {
    throw binding.error(
      'feature_not_supported',
      `could not determine interpretation of row comparison operator ${symbol}`,
      place,
    )
  }
  return shareAll(pairs.flat(), binding, (values) => {
    const test = (operator: string, index: number): Expression =>
      applyOperator(
        operator,
        required(values[2 * index], 'left'),
        required(values[2 * index + 1], 'right'),
        place,
        binding,
      )
    let result = test(symbol, pairs.length - 1)
    for (let index = pairs.length - 2; index >= 0; index--) {
      result = junction('or', [test(symbol.charAt(0), index), junction('and', [test('=', index), result])])
    }
    return result
  })
}

/** For what sorts, groups or is made distinct. */
export function requireOrdering(
  value: Expression,
  purpose: 'ordering' | 'equality',
  binding: Binding,
  place: Place = value,
): Expression {
  if (hasOrdering(value.type)) return value
  const hint = purpose === 'ordering' ? 'Use an explicit ordering operator or modify the query.' : undefined
  throw binding.error(
    'undefined_function',
    `could not identify an ${purpose} operator for type ${value.type.name}`,
    place,
    { hint },
  )
}

export function hasOrdering(type: SqlType): boolean {
  return type.ordering !== undefined && (!isRecordType(type) || type.fields.every((field) => hasOrdering(field.type)))
}
