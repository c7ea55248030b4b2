import { orderingOf } from '../../plan/expressions.ts'
import type { Layout, SortColumn } from '../../plan/plan.ts'
import { rowScales } from '../../types/size.ts'
import type { Datum, Row, Value } from '../../types/type.ts'
import { positionOf } from './layout.ts'

export type Comparator = (left: Row, right: Row) => number

/** Orders the values of one sort column, nulls included. */
export function valueComparator({ column, descending, nullsFirst }: SortColumn): (left: Value, right: Value) => number {
  const ordering = orderingOf(column.type)
  const nullRank = nullsFirst ? -1 : 1
  const compare = descending
    ? (left: Datum, right: Datum): number => ordering.compare(right, left)
    : (left: Datum, right: Datum): number => ordering.compare(left, right)
  return (left, right) => {
    if (left === right) return 0
    if (left === null) return nullRank
    return right === null ? -nullRank : compare(left, right)
  }
}

export function rowComparator(layout: Layout, keys: readonly SortColumn[]): Comparator {
  return keys.reduceRight<Comparator>(
    (compareRest, key) => {
      const position = positionOf(layout, key.column)
      const compare = valueComparator(key)
      return (left, right) => compare(left[position] ?? null, right[position] ?? null) || compareRest(left, right)
    },
    () => 0,
  )
}

export interface RowOrder {
  readonly compare: Comparator
  readonly weigh: (row: Row) => number
  readonly keys: readonly (SortColumn & {
    readonly position: number
    readonly compare: ReturnType<typeof valueComparator>
  })[]
}

export function rowOrder(layout: Layout, keys: readonly SortColumn[]): RowOrder {
  return {
    compare: rowComparator(layout, keys),
    weigh: rowScales(layout),
    keys: keys.map((key) => ({ ...key, position: positionOf(layout, key.column), compare: valueComparator(key) })),
  }
}

export function ascending(columns: Layout): SortColumn[] {
  return columns.map((column) => ({ column, descending: false, nullsFirst: false }))
}
