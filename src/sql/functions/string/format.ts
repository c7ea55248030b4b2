/** Functions that put values of any type into text. */
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import { boolType } from '../../types/boolean.ts'
import { countCodePoints } from '../../types/code-points.ts'
import { quoteIdentifier, quoteLiteral } from '../../types/identifier.ts'
import { checkLength } from '../../types/input.ts'
import { int4Type } from '../../types/integer.ts'
import { formatWithPrefix, inetType, isAddress } from '../../types/network.ts'
import { bpcharType, textType, trimPadding } from '../../types/text.ts'
import type { Datum, Environment, SqlType, Value } from '../../types/type.ts'
import { pure } from '../define.ts'
import { generic, genericStable, takingNulls } from '../polymorphic.ts'
import type { CallTypes, DeclaredType, Routine } from '../routine.ts'
import { concatenate, limited, TextBuilder } from './pieces.ts'

type Texts = readonly (string | null)[]

/** Position, flags, then a width that is written, taken from a numbered argument, or taken from the next. */
const SPECIFIER = /%(?:%|(?:(\d+)\$)?(-*)(?:(\d+)|(\*)(?:(\d+)\$)?)?(.?))/gsu

function invalidFormat(message: string): SqlError {
  return sqlError('invalid_parameter_value', message, { hint: 'For a single "%" use "%%".' })
}

function numberIn(digits: string): number {
  if (Number(digits) >= 2 ** 31) throw sqlError('numeric_value_out_of_range', 'number is out of range')
  return Number(digits)
}

function convert(conversion: string, value: string | null): string {
  if (conversion === 's') return value ?? ''
  if (conversion === 'L') return quoteNullable(value)
  if (value !== null) return quoteIdentifier(value)
  throw sqlError('null_value_not_allowed', 'null values cannot be formatted as an SQL identifier')
}

function format([template, ...values]: Texts, environment: Environment): Value {
  if (template === null || template === undefined) return null
  const result = new TextBuilder()
  let offset = 0
  let next = 0
  const take = (position: string | undefined): string | null => {
    if (position !== undefined) next = numberIn(position) - 1
    if (next < 0)
      throw sqlError('invalid_parameter_value', 'format specifies argument 0, but arguments are numbered from 1')
    const value = values[next++]
    if (value === undefined) throw sqlError('invalid_parameter_value', 'too few arguments for format()')
    return value
  }
  for (const match of template.matchAll(SPECIFIER)) {
    const [whole, position, minus, digits = '0', star, widthPosition, conversion] = match
    result.append(template.slice(offset, match.index) + (conversion === undefined ? '%' : ''))
    offset = match.index + whole.length
    if (conversion === undefined) continue
    if (conversion === '') throw invalidFormat('unterminated format() type specifier')
    if (!'sIL'.includes(conversion)) throw invalidFormat(`unrecognized format() type specifier "${conversion}"`)
    const width = star === undefined ? numberIn(digits) : int4Type.parse(take(widthPosition) ?? '0', environment)
    const text = convert(conversion, take(position))
    checkLength(Math.abs(width))
    const spaces = ' '.repeat(Math.max(Math.abs(width) - countCodePoints(text), 0))
    result.append(minus !== '' || width < 0 ? text + spaces : spaces + text)
  }
  result.append(template.slice(offset))
  return result.toString()
}

function join(separator: string, texts: Texts): string {
  const present = texts.filter((text) => text !== null)
  checkLength(present.reduce((length, text) => length + text.length + separator.length, -separator.length))
  return present.join(separator)
}

function quoteNullable(text: string | null): string {
  return text === null ? 'NULL' : limited(quoteLiteral(text))
}

/** A function of its arguments as their types print them. */
function ofPrinted(
  name: string,
  args: readonly DeclaredType[],
  body: (texts: Texts, environment: Environment) => Value,
): Routine {
  const implement =
    (types: CallTypes) =>
    (environment: Environment, ...values: Value[]): Value =>
      body(
        types.args.map((type, index) => {
          const value = values[index] ?? null
          return value === null ? null : type.format(value, environment)
        }),
        environment,
      )
  return { ...takingNulls(genericStable(name, args, textType, implement)), variadic: args.includes('any') }
}

/** A cast to text differs from printing for these types. */
function castToText(type: SqlType | undefined, value: Datum, environment: Environment): string {
  if (type === inetType && isAddress(value)) return formatWithPrefix(value)
  if (type === undefined || type === boolType) return String(value)
  return type === bpcharType ? trimPadding(String(value)) : type.format(value, environment)
}

function joinAsText({ args }: CallTypes): (environment: Environment, left: Datum, right: Datum) => string {
  const [leftType, rightType] = args
  return (environment, left, right) =>
    concatenate(castToText(leftType, left, environment), castToText(rightType, right, environment))
}

function quoteAsText({ args }: CallTypes): (environment: Environment, value: Value) => string {
  return (environment, value) => quoteNullable(value === null ? null : castToText(args[0], value, environment))
}

export const FORMAT_ROUTINES: readonly Routine[] = [
  genericStable('||', [textType, 'anynonarray'], textType, joinAsText),
  genericStable('||', ['anynonarray', textType], textType, joinAsText),
  ofPrinted('concat', ['any'], (texts) => join('', texts)),
  ofPrinted('concat_ws', [textType, 'any'], ([separator, ...texts]) =>
    typeof separator === 'string' ? join(separator, texts) : null,
  ),
  ofPrinted('format', [textType], format),
  ofPrinted('format', [textType, 'any'], format),
  pure('quote_ident', [textType], textType, (name) => limited(quoteIdentifier(name))),
  pure('quote_literal', [textType], textType, quoteNullable),
  genericStable('quote_literal', ['anyelement'], textType, quoteAsText),
  takingNulls(generic('quote_nullable', [textType], textType, () => quoteNullable)),
  takingNulls(genericStable('quote_nullable', ['anyelement'], textType, quoteAsText)),
]
