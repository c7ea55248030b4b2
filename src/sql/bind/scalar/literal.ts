/** Literals, parameters, and the keywords that stand for a value, such as CURRENT_DATE. */

import type { A_Const, ParamRef, SQLValueFunction } from 'libpg-query'
import { MAX_PARAMETERS } from '../../../context/limits.ts'
import { bitType } from '../../types/bit.ts'
import { boolType } from '../../types/boolean.ts'
import { dateType } from '../../types/date.ts'
import { int4Type, int8Type } from '../../types/integer.ts'
import { numericType } from '../../types/numeric.ts'
import { unknownType } from '../../types/text.ts'
import { timeType } from '../../types/time.ts'
import { timestampType, timestamptzType } from '../../types/timestamp.ts'
import { timetzType } from '../../types/timetz.ts'
import { NO_MODIFIER, type SqlType } from '../../types/type.ts'
import type { Expression } from '../algebra.ts'
import type { Binding } from '../binding.ts'
import { constant } from '../build.ts'
import { placingErrors } from '../type-name.ts'
import { convert } from '../typing/coerce.ts'
import { callBuiltin } from '../typing/resolve-call.ts'

/** Short enough to be worth trying as a bigint. */
const INTEGER = /^(-?)(\d{1,40}|0x[\da-f]+|0o[0-7]+|0b[01]+)$/i

const CLOCK_TYPES = new Map<string, SqlType>([
  ['current_date', dateType],
  ['current_timestamp', timestamptzType],
  ['current_time', timetzType],
  ['localtime', timeType],
  ['localtimestamp', timestampType],
])

const SESSION_FUNCTIONS = new Map([
  ['current_role', 'current_user'],
  ['user', 'current_user'],
  ['current_catalog', 'current_database'],
])

export function bindLiteral(node: A_Const, binding: Binding): Expression {
  if (node.ival) return constant(int4Type, node.ival.ival ?? 0)
  if (node.sval) return constant(unknownType, node.sval.sval ?? '')
  if (node.boolval) return constant(boolType, node.boolval.boolval ?? false)
  if (node.bsval) return constant(bitType, bitType.parse(node.bsval.bsval ?? '', binding.session))
  if (!node.fval) return constant(unknownType, null)
  const text = (node.fval.fval ?? '').replaceAll('_', '')
  return placingErrors(
    () => binding.positionOf(node.location),
    () => bindNumber(text, binding),
  )
}

/** The parser gives as text every number that is not a plain 32-bit integer. */
function bindNumber(text: string, binding: Binding): Expression {
  const [, sign, digits] = INTEGER.exec(text) ?? []
  if (digits === undefined) return constant(numericType, numericType.parse(text, binding.session))
  const value = sign ? -BigInt(digits) : BigInt(digits)
  const type: SqlType =
    BigInt.asIntN(32, value) === value ? int4Type : BigInt.asIntN(64, value) === value ? int8Type : numericType
  return constant(type, type.parse(String(value), binding.session))
}

export function bindParameter({ number = 0, location }: ParamRef, binding: Binding): Expression {
  const { routine, allowsParameters } = binding.source
  if (allowsParameters && number > MAX_PARAMETERS) {
    throw binding.error('program_limit_exceeded', `a statement can have at most ${MAX_PARAMETERS} parameters`, location)
  }
  const value = binding.variables
    ? binding.variables.numbered(number)
    : allowsParameters && number > 0
      ? binding.parameters.use(number - 1)
      : routine?.args[number - 1]
  if (value) return value
  throw binding.error('undefined_parameter', `there is no parameter $${number}`, location)
}

export function bindValueFunction(keyword: string, node: SQLValueFunction, binding: Binding): Expression {
  const type = CLOCK_TYPES.get(keyword)
  if (!type) return callBuiltin(SESSION_FUNCTIONS.get(keyword) ?? keyword, [], node.location, binding)
  const modifier = node.op?.endsWith('_N') ? type.modifiers?.pack([node.typmod ?? 0]) : undefined
  return convert(
    callBuiltin('now', [], node.location, binding),
    { type, modifier: modifier ?? NO_MODIFIER },
    true,
    binding,
  )
}
