/**
 * Range types. An empty range sorts first, and the rest by lower bound and then by upper. The stored form, which is part
 * of the file format, is a blob: nothing for an empty range, and otherwise for each bound a byte that is 1 if it is
 * inclusive, and then its value as an array's element is stored.
 */

import type { SqlError } from '../../context/sql-error.ts'
import { sqlError } from '../../context/sql-error.ts'
import type { Key } from '../../store/bytes.ts'
import { type ByteReader, ByteWriter } from './bytes.ts'
import { dateType } from './date.ts'
import { checkedDate } from './datetime/micros.ts'
import { quoteIdentifier } from './identifier.ts'
import { checkedText, invalidParameter, quoteInput, trimSpace } from './input.ts'
import { checkedInt4, checkedInt8, int4Type, int8Type } from './integer.ts'
import { orderingOf, readMember, readMemberText, writeMember } from './members.ts'
import { numericType } from './numeric.ts'
import type { Bound } from './range/sql-range.ts'
import { boundKey, compareBounds, lowerBound, SqlRange, upperBound } from './range/sql-range.ts'
import { timestampType, timestamptzType } from './timestamp.ts'
import type { Datum, Environment, Ordering, Presentation, SqlType } from './type.ts'

export interface RangeType extends SqlType<SqlRange> {
  readonly subtype: SqlType
  /** The range between two bounds, in its canonical form. Throws if they are the wrong way round. */
  between(lower: Bound, upper: Bound): SqlRange
}

/** For a subtype whose values can be counted: the next one, or undefined after an infinity. */
type Successor = (value: Datum) => Datum | undefined

/** Begins the key of every range but the empty one. */
export const NOT_EMPTY: Key = '\x01'
const NEEDS_QUOTES = /^$|[()[\],"\\ \t\n\r\v\f]/

export function isRangeType(type: SqlType): type is RangeType {
  return type.subtype !== undefined
}

export function rangeOf(oid: number, internalName: string, subtype: SqlType, successor?: Successor): RangeType {
  const name = quoteIdentifier(internalName)
  const ordering = orderingOf(subtype)
  const between = (lower: Bound, upper: Bound): SqlRange => makeRange(lower, upper, ordering, successor)
  const parse = (text: string, environment: Environment): SqlRange => {
    const bounds = splitBounds(text)?.map((bound) => ({
      ...bound,
      value: bound.value === null ? null : subtype.parse(String(bound.value), environment),
    }))
    return bounds?.[0] && bounds[1] ? between(bounds[0], bounds[1]) : SqlRange.EMPTY
  }
  const format = (range: SqlRange, environment: Presentation): string => formatRange(range, subtype, environment)
  return {
    name,
    internalName,
    oid,
    category: 'range',
    preferred: false,
    subtype,
    between,
    ordering: rangeOrdering(ordering),
    dependsOnEnvironment: subtype.dependsOnEnvironment,
    parse,
    format,
    fromJs(value: unknown, environment: Environment): SqlRange {
      if (typeof value === 'string') return parse(checkedText(value), environment)
      throw invalidParameter(name, value)
    },
    toJs: format,
    write(range: SqlRange, writer: ByteWriter): void {
      const inner = new ByteWriter()
      for (const { value, isInclusive } of range.isEmpty ? [] : [range.lower, range.upper]) {
        inner.byte(Number(isInclusive))
        writeMember(value, subtype, inner)
      }
      writer.blob(inner.bytes.subarray(0, inner.end))
    },
    read: (reader) =>
      reader.varint() === 0
        ? SqlRange.EMPTY
        : new SqlRange(readBound(reader, subtype, true), readBound(reader, subtype, false)),
    skip: (reader) => reader.skipBlob(),
  }
}

function readBound(reader: ByteReader, subtype: SqlType, isLower: boolean): Bound {
  const isInclusive = reader.byte() === 1
  return { value: readMember(subtype, reader), isInclusive, isLower }
}

/** Where the subtype can be counted, the canonical form includes its lower bound and not its upper. */
function makeRange(lower: Bound, upper: Bound, ordering: Ordering<Datum>, successor: Successor | undefined): SqlRange {
  if (lower.value !== null && upper.value !== null && ordering.compare(lower.value, upper.value) > 0)
    throw sqlError('data_exception', 'range lower bound must be less than or equal to range upper bound')
  if (compareBounds(lower, upper, ordering) > 0) return SqlRange.EMPTY
  if (successor === undefined) return new SqlRange(lower, upper)
  const canonical = (bound: Bound): Bound => {
    const next = bound.value === null || bound.isInclusive === bound.isLower ? undefined : successor(bound.value)
    return next === undefined ? bound : { ...bound, value: next, isInclusive: bound.isLower }
  }
  return makeRange(canonical(lower), canonical(upper), ordering, undefined)
}

function rangeOrdering(ordering: Ordering<Datum>): Ordering<SqlRange> {
  const encodeKey = (range: SqlRange): Key =>
    range.isEmpty ? '\x00' : NOT_EMPTY + boundKey(range.lower, ordering) + boundKey(range.upper, ordering)
  const compare = (left: SqlRange, right: SqlRange): number =>
    left.isEmpty || right.isEmpty
      ? Number(right.isEmpty) - Number(left.isEmpty)
      : compareBounds(left.lower, right.lower, ordering) || compareBounds(left.upper, right.upper, ordering)
  return { compare, encodeKey, hashKey: encodeKey }
}

/** The bounds, whose values are still text. Undefined for an empty range. */
function splitBounds(text: string): [Bound, Bound] | undefined {
  const malformed = (detail: string): SqlError =>
    sqlError('invalid_text_representation', `malformed range literal: ${quoteInput(text)}`, { detail })
  const input = trimSpace(text)
  if (/^empty$/i.test(input)) return undefined
  if (/^empty/i.test(input)) throw malformed('Junk after "empty" key word.')
  if (!/^[[(]/.test(input)) throw malformed('Missing left parenthesis or bracket.')
  const lower = readMemberText(input, 1, ',)]')
  if (lower && input[lower.end] !== ',') throw malformed('Missing comma after lower bound.')
  const upper = lower && readMemberText(input, lower.end + 1, ',)]')
  if (!lower || !upper) throw malformed('Unexpected end of input.')
  if (input[upper.end] === ',') throw malformed('Too many commas.')
  if (upper.end + 1 < input.length) throw malformed('Junk after right parenthesis or bracket.')
  return [lowerBound(lower.text, input.startsWith('[')), upperBound(upper.text, input.endsWith(']'))]
}

function formatRange(range: SqlRange, subtype: SqlType, environment: Presentation): string {
  if (range.isEmpty) return 'empty'
  const { lower, upper } = range
  const texts = [lower, upper].map(({ value }) => {
    if (value === null) return ''
    const text = subtype.format(value, environment)
    return NEEDS_QUOTES.test(text) ? `"${text.replace(/["\\]/g, '$&$&')}"` : text
  })
  return `${lower.isInclusive ? '[' : '('}${texts.join(',')}${upper.isInclusive ? ']' : ')'}`
}

export const BUILTIN_RANGE_TYPES: readonly RangeType[] = [
  rangeOf(3904, 'int4range', int4Type, (value) => checkedInt4(Number(value) + 1)),
  rangeOf(3906, 'numrange', numericType),
  rangeOf(3908, 'tsrange', timestampType),
  rangeOf(3910, 'tstzrange', timestamptzType),
  rangeOf(3912, 'daterange', dateType, (days) => (Number.isFinite(days) ? checkedDate(Number(days) + 1) : undefined)),
  rangeOf(3926, 'int8range', int8Type, (value) => checkedInt8(BigInt(String(value)) + 1n)),
]
