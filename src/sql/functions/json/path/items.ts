/** What a path does with single items: comparisons, arithmetic and methods. */
import { type SqlError, sqlError } from '../../../../context/sql-error.ts'
import { compareText } from '../../../types/code-points.ts'
import { trimSpace } from '../../../types/input.ts'
import { Jsonb } from '../../../types/json/jsonb.ts'
import { Decimal } from '../../../types/numeric/decimal.ts'
import { divide, remainder } from '../../math/decimal-division.ts'
import type { ItemList } from './item-list.ts'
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

export function decimalOf(item: Jsonb | undefined): Decimal | undefined {
  return item?.kind === 'number' ? Decimal.parse(item.text) : undefined
}

export function itemOf(value: Decimal | number): Jsonb {
  return Jsonb.ofNumber(value.toString())
}

export function calculate(operator: Arithmetic, left: ItemList, right: ItemList): Jsonb {
  const operand = (items: ItemList, side: string): Decimal => {
    const value = decimalOf(items.only)
    if (value) return value
    throw sqlError(
      'singleton_sql_json_item_required',
      `${side} operand of jsonpath operator ${operator} is not a single numeric value`,
    )
  }
  return itemOf(OPERATIONS[operator](operand(left, 'left'), operand(right, 'right')))
}

export function compareItems(operator: Comparison, left: Jsonb, right: Jsonb): Truth {
  const isInequality = operator === '!=' || operator === '<>'
  if (left.kind !== right.kind) return left.kind === 'null' || right.kind === 'null' ? isInequality : null
  if (left.isContainer) return null
  const [one, other] = [decimalOf(left), decimalOf(right)]
  const order = one && other ? one.compare(other) : compareText(left.string ?? left.text, right.string ?? right.text)
  if (isInequality) return order !== 0
  return order === 0 ? operator.includes('=') : operator.startsWith(order < 0 ? '<' : '>')
}

export function applyNumericMethod(name: Exclude<Method, 'type' | 'size'>, item: Jsonb): Jsonb {
  const refusal = (): SqlError =>
    sqlError('non_numeric_sql_json_item', `jsonpath item method .${name}() can only be applied to a numeric value`)
  if (name === 'double') {
    const text = item.kind === 'number' ? item.text : trimSpace(item.string ?? '')
    if (!FLOAT.test(text) || !Number.isFinite(Number(text))) throw refusal()
    return item.kind === 'number' ? item : itemOf(Number(Number(text).toPrecision(FLOAT_DIGITS)))
  }
  const value = decimalOf(item)
  if (value === undefined) throw refusal()
  return itemOf(name === 'abs' ? value.abs() : value.round(0, name))
}
