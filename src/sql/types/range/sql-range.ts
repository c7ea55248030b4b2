/** A range value, and how its bounds compare. */

import type { Key } from '../../../store/bytes.ts'
import type { Datum, Ordering, Value } from '../type.ts'

export interface Bound {
  /** Null where the range has no end. */
  readonly value: Value
  readonly isInclusive: boolean
  readonly isLower: boolean
}

export class SqlRange {
  static readonly EMPTY: SqlRange = new SqlRange(lowerBound(null, false), upperBound(null, false))

  readonly lower: Bound
  readonly upper: Bound

  constructor(lower: Bound, upper: Bound) {
    this.lower = lower
    this.upper = upper
  }

  get isEmpty(): boolean {
    return this === SqlRange.EMPTY
  }
}

export function lowerBound(value: Value, isInclusive: boolean): Bound {
  return { value, isInclusive: isInclusive && value !== null, isLower: true }
}

export function upperBound(value: Value, isInclusive: boolean): Bound {
  return { value, isInclusive: isInclusive && value !== null, isLower: false }
}

/** The bound that begins where this one ends, or ends where it begins. */
export function beyond({ value, isInclusive, isLower }: Bound): Bound {
  return (isLower ? upperBound : lowerBound)(value, !isInclusive)
}

/** Where a bound stands beside its value: just below it, at it, or just above it. */
function offsetOf({ isInclusive, isLower }: Bound): number {
  return isInclusive ? 0 : isLower ? 1 : -1
}

function infinityOf({ value, isLower }: Bound): number {
  return value !== null ? 0 : isLower ? -1 : 1
}

export function compareBounds(left: Bound, right: Bound, ordering: Ordering<Datum>): number {
  if (left.value === null || right.value === null) return infinityOf(left) - infinityOf(right)
  return ordering.compare(left.value, right.value) || offsetOf(left) - offsetOf(right)
}

/** Bytes in the order of `compareBounds`. */
export function boundKey(bound: Bound, ordering: Ordering<Datum>): Key {
  if (bound.value === null) return bound.isLower ? '\x00' : '\x02'
  return `\x01${ordering.encodeKey(bound.value)}${String.fromCharCode(1 + offsetOf(bound))}`
}

export function overlap(left: SqlRange, right: SqlRange, ordering: Ordering<Datum>): boolean {
  if (left.isEmpty || right.isEmpty) return false
  return compareBounds(left.lower, right.upper, ordering) <= 0 && compareBounds(right.lower, left.upper, ordering) <= 0
}
