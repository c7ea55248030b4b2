/** Finds the rows of a partition that are in a row's frame. */

import { required } from '../../../context/invariant.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { orderingOf } from '../../plan/expressions.ts'
import type { Layout, PlannedBound, PlannedFrame, SortColumn } from '../../plan/plan.ts'
import { makeInterval } from '../../types/datetime/interval-value.ts'
import { float8Type } from '../../types/float.ts'
import { intervalType } from '../../types/interval.ts'
import { Decimal } from '../../types/numeric/decimal.ts'
import type { Datum, SqlType, Value } from '../../types/type.ts'
import { valueComparator } from '../rows/comparator.ts'
import { positionOf } from '../rows/layout.ts'
import type { Partition } from './partition.ts'

/** The index of a frame's first row, or the one after its last. */
type Edge = (partition: Partition, index: number) => number

type OffsetBound = Extract<PlannedBound, { kind: 'preceding' | 'following' }>

/** From `start` up to `end`, which is not before it. */
export interface Stretch {
  readonly start: number
  readonly end: number
}

export class Framing {
  readonly exclude: PlannedFrame['exclude']
  readonly #start: Edge
  readonly #end: Edge

  constructor(frame: PlannedFrame, order: readonly SortColumn[], layout: Layout) {
    this.exclude = frame.exclude
    this.#start = edgeOf(frame.mode, frame.start, false, order, layout)
    this.#end = edgeOf(frame.mode, frame.end, true, order, layout)
  }

  /** Before any exclusion. */
  extent(partition: Partition, index: number): Stretch {
    const size = partition.rows.length
    const start = Math.min(size, Math.max(0, this.#start(partition, index)))
    return { start, end: Math.min(size, Math.max(start, this.#end(partition, index))) }
  }

  /** What is left of the extent after the exclusion, in order. */
  stretches(partition: Partition, index: number): Stretch[] {
    const extent = this.extent(partition, index)
    if (this.exclude === 'no others') return [extent]
    const isAlone = this.exclude === 'current row'
    const within = (start: number, end: number): Stretch[] => {
      const stretch = { start: Math.max(start, extent.start), end: Math.min(end, extent.end) }
      return stretch.start < stretch.end ? [stretch] : []
    }
    return [
      ...within(0, isAlone ? index : partition.startOfPeers(index)),
      ...(this.exclude === 'ties' ? within(index, index + 1) : []),
      ...within(isAlone ? index + 1 : partition.endOfPeers(index), extent.end),
    ]
  }
}

function edgeOf(
  mode: PlannedFrame['mode'],
  bound: PlannedBound,
  isEnd: boolean,
  order: readonly SortColumn[],
  layout: Layout,
): Edge {
  const past = isEnd ? 1 : 0
  if (bound.kind === 'unbounded') return (partition) => (isEnd ? partition.rows.length : 0)
  if (bound.kind === 'current row') {
    return (partition, index) =>
      mode === 'rows' ? index + past : partition.startOfGroup(partition.groupOf(index) + past)
  }
  const offsetPosition = positionOf(layout, bound.offset)
  const side = isEnd ? 'ending' : 'starting'
  const requireOffset = (partition: Partition): void => {
    if (partition.value(0, offsetPosition) !== null) return
    throw sqlError('null_value_not_allowed', `frame ${side} offset must not be null`)
  }
  if (mode === 'range') {
    const search = rangeEdge(required(order[0], 'a sort key'), bound, isEnd, layout)
    return (partition, index) => {
      requireOffset(partition)
      return search(partition, index)
    }
  }
  const direction = bound.kind === 'preceding' ? -1 : 1
  return (partition, index) => {
    requireOffset(partition)
    const offset = Number(partition.value(0, offsetPosition))
    if (offset < 0) throw sqlError('invalid_preceding_or_following_size', `frame ${side} offset must not be negative`)
    const steps = direction * offset + past
    return mode === 'rows' ? index + steps : partition.startOfGroup(partition.groupOf(index) + steps)
  }
}

/** A null key has a null limit, which sorts with the other nulls: its frame is its peers. */
function rangeEdge(key: SortColumn, bound: OffsetBound, isEnd: boolean, layout: Layout): Edge {
  const compare = valueComparator(key)
  const keyPosition = positionOf(layout, key.column)
  const offsetPosition = positionOf(layout, bound.offset)
  const limitPosition = bound.limit && positionOf(layout, bound.limit)
  const direction = (bound.kind === 'preceding') === key.descending ? 1 : -1
  const move = bound.offset.type === float8Type ? moveFloat : moveInteger
  const limitOf = (partition: Partition, index: number): Value => {
    const start = partition.value(index, keyPosition)
    const offset = partition.value(0, offsetPosition)
    if (start === null || offset === null) return null
    if (!isDistance(offset, bound.offset.type))
      throw sqlError('invalid_preceding_or_following_size', 'invalid preceding or following size in window function')
    return limitPosition === undefined ? move(start, offset, direction) : partition.value(index, limitPosition)
  }
  return (partition, index) => {
    const sought = limitOf(partition, index)
    let low = 0
    let high = partition.rows.length
    while (low < high) {
      const middle = (low + high) >> 1
      const order = compare(partition.value(middle, keyPosition), sought)
      if (order < 0 || (isEnd && order === 0)) low = middle + 1
      else high = middle
    }
    return low
  }
}

/** Whether an offset is neither negative nor NaN. */
function isDistance(offset: Datum, type: SqlType): boolean {
  if (type === intervalType) return orderingOf(type).compare(offset, makeInterval(0, 0, 0)) >= 0
  return (offset instanceof Decimal ? offset.toNumber() : Number(offset)) >= 0
}

function moveInteger(start: Datum, offset: Datum, direction: 1 | -1): Datum {
  const moved = Number(start) + direction * Number(offset)
  const isExact = typeof start === 'number' && typeof offset === 'number' && Number.isSafeInteger(moved)
  return isExact ? moved : BigInt(String(start)) + BigInt(direction) * BigInt(String(offset))
}

/** An infinite offset reaches every number, even from the infinity at the other end. */
function moveFloat(start: Datum, offset: Datum, direction: 1 | -1): Datum {
  const step = direction * Number(offset)
  return Number.isFinite(step) || Number.isNaN(start) ? Number(start) + step : step
}
