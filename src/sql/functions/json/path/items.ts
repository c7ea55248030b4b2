/** What a path does with single items: comparisons, arithmetic and methods. */
import { type SqlError, sqlError } from '../../../../context/sql-error.ts'
import { compareText } from '../../../types/code-points.ts'
import { trimSpace } from '../../../types/input.ts'
import { isContainer, type Json, JsonNumber, kindOf } from '../../../types/json/tree.ts'
import { Decimal } from '../../../types/numeric/decimal.ts'
import { divide, remainder } from '../../math/decimal-division.ts'
import type { Arithmetic, Comparison, Method } from './syntax.ts'

/** Null is unknown. */
export type Truth = boolean | null

const FLOAT = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i
/** As many as a cast from double precision to numeric keeps. */
const FLOAT_DIGITS = 15

const OPERATIONS: Record<Arithmetic, (left: Decimal, right: Decimal) => Decimal> = {
  '+': (left, right) => left.add(right),
  '-': (left, right) => left.subtract(right),
  '*': (left, right) => left.multiply(right),
  '/': divide,
  '%': remainder,
}

export function decimalOf(item: Json | undefined): Decimal | undefined {
  return item instanceof JsonNumber ? Decimal.parse(item.text) : undefined
}

export function itemOf(value: Decimal | number): Json {
  return new JsonNumber(value.toString())
}

export function calculate(operator: Arithmetic, left: readonly Json[], right: readonly Json[]): Json {
  const operand = (items: readonly Json[], side: string): Decimal => {
    const value = items.length === 1 ? decimalOf(items[0]) : undefined
    if (value) return value
    throw sqlError(
      'singleton_sql_json_item_required',
      `${side} operand of jsonpath operator ${operator} is not a single numeric value`,
    )
  }
  return itemOf(OPERATIONS[operator](operand(left, 'left'), operand(right, 'right')))
}

export function compareItems(operator: Comparison, left: Json, right: Json): Truth {
  const isInequality = operator === '!=' || operator === '<>'
  if (kindOf(left) !== kindOf(right)) return left === null || right === null ? isInequality : null
  if (isContainer(left)) return null
  const [one, other] = [decimalOf(left), decimalOf(right)]
  const order = one && other ? one.compare(other) : compareText(String(left), String(right))
  if (isInequality) return order !== 0
  return order === 0 ? operator.includes('=') : operator.startsWith(order < 0 ? '<' : '>')
}

export function applyNumericMethod(name: Exclude<Method, 'type' | 'size'>, item: Json): Json {
  const refusal = (): SqlError =>
    sqlError('non_numeric_sql_json_item', `jsonpath item method .${name}() can only be applied to a numeric value`)
  if (name === 'double') {
    const text = item instanceof JsonNumber ? item.text : typeof item === 'string' ? trimSpace(item) : ''
    if (!FLOAT.test(text) || !Number.isFinite(Number(text))) throw refusal()
    return item instanceof JsonNumber ? item : itemOf(Number(Number(text).toPrecision(FLOAT_DIGITS)))
  }
  const value = decimalOf(item)
  if (value === undefined) throw refusal()
  return itemOf(name === 'abs' ? value.abs() : value.round(0, name))
}
