/**
 * The types that an operator's operands are converted to. They are the binder's choices, except that PostgreSQL has
 * operators across some families of types, and so converts less, and none for some types, and so converts more.
 */

import { required } from '../../../context/invariant.ts'
import type { Scalar } from '../../catalog/stored-sql.ts'
import { OBJECT_NAME_TYPES } from '../../system/object-name-types.ts'
import { dateType } from '../../types/date.ts'
import { float4Type, float8Type } from '../../types/float.ts'
import { int2Type, int4Type, int8Type, oidType } from '../../types/integer.ts'
import { jsonbType } from '../../types/json.ts'
import { cidrType, inetType } from '../../types/network.ts'
import { isRecordType } from '../../types/record.ts'
import { nameType, textType, varcharType } from '../../types/text.ts'
import { timestampType, timestamptzType } from '../../types/timestamp.ts'
import type { SqlType } from '../../types/type.ts'
import type { Binding } from '../binding.ts'
import { comparisonType, isComparison } from '../scalar/comparison.ts'
import { isUnknown } from '../typing/coerce.ts'
import { concreteType, solve } from '../typing/polymorphism.ts'
import { matchOperator } from '../typing/resolve-call.ts'
import { implicitly } from './casts.ts'
import type { Storer, Typed } from './storer.ts'

/** The members of each meet in comparisons, and numbers in arithmetic too, without a cast. */
const FAMILIES: readonly (readonly SqlType[])[] = [
  [int2Type, int4Type, int8Type],
  [float4Type, float8Type],
  [dateType, timestampType, timestamptzType],
  [nameType, textType],
]
const ARITHMETIC = ['+', '-', '*', '/']

/** A JSON path is text here and has a type of its own in PostgreSQL. A literal without a type suits both. */
export function takesJsonPath(name: string, position: number): boolean {
  return position === 1 && /^(jsonb_path_\w+|@[?@])$/.test(name)
}

function comparedAs(type: SqlType): SqlType {
  if (type === varcharType) return textType
  return type === cidrType ? inetType : type
}

export function operandTypes(symbol: string, actual: readonly SqlType[], { binding }: Storer): SqlType[] {
  const chosen = isComparison(symbol)
    ? comparisonTypes(symbol, actual, binding)
    : declaredTypes(symbol, actual, binding)
  const spansFamily = isComparison(symbol) || (ARITHMETIC.includes(symbol) && chosen.every(isNumber))
  return chosen.map((type, index) => {
    const own = required(actual[index], 'an operand')
    if (isUnknown(own) && takesJsonPath(symbol, index) && actual[0] === jsonbType) return own
    return spansFamily && FAMILIES.some((family) => family.includes(own) && family.includes(type)) ? own : type
  })
}

function isNumber({ category }: SqlType): boolean {
  return category === 'numeric'
}

function comparisonTypes(symbol: string, [left, right]: readonly SqlType[], binding: Binding): SqlType[] {
  const pair = [required(left, 'an operand'), required(right, 'an operand')] as const
  const type = comparedAs(comparisonType(symbol, ...pair, undefined, binding))
  if (OBJECT_NAME_TYPES.includes(type) && !type.element) return pair.map((own) => (isUnknown(own) ? type : oidType))
  return pair.map((own) => (isRecordType(own) && isRecordType(type) ? own : type))
}

function declaredTypes(symbol: string, actual: readonly SqlType[], binding: Binding): SqlType[] {
  const { args } = matchOperator(symbol, actual, undefined, binding)
  const variables = required(solve(args, actual, binding), 'polymorphic types')
  return args.map((declared, index) =>
    declared === 'any' ? required(actual[index], 'an operand') : concreteType(declared, variables),
  )
}

export function operandsFor(
  symbol: string,
  left: Typed,
  right: Typed,
  storer: Storer,
): Record<'left' | 'right', Scalar> {
  const [leftType = left.type, rightType = right.type] = operandTypes(symbol, [left.type, right.type], storer)
  return { left: implicitly(left, leftType, storer).node, right: implicitly(right, rightType, storer).node }
}
