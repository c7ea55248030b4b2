/**
 * Aggregates over frames. A frame that only grows keeps its accumulator. One that slides takes rows
 * out again if the aggregate can, or is split in two if the aggregate can take its own results as input.
 * Anything else starts afresh for each new frame.
 */

import type { Eventual } from '../../../context/task.ts'
import { andThen, asTask, isTask, PAUSE, type Task } from '../../../context/task.ts'
import type { Accumulator } from '../../functions/routine.ts'
import { sizeOf } from '../../types/size.ts'
import type { Value } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { BATCH_ROWS } from '../operator.ts'
import type { Aggregator } from '../operators/accumulate.ts'
import { resultOf } from '../operators/accumulate.ts'
import type { Framing } from './frames.ts'
import type { Partition } from './partition.ts'

/** Aggregates for which the aggregate of partial results, in any order, is the result of the whole. */
const SELF_COMBINING = new Set(['min', 'max', 'bool_and', 'bool_or', 'every', 'bit_and', 'bit_or', 'bit_xor'])

/** Appends a value to each row of the partition. */
export type PartitionPass = (partition: Partition, execution: Execution) => Task<void>

export function aggregatePass(name: string, call: Aggregator, framing: Framing): PartitionPass {
  if (framing.exclude !== 'no others') return (partition, execution) => recompute(call, framing, partition, execution)
  const pass = SELF_COMBINING.has(name) ? slideInTwoParts : slide
  return (partition, execution) => pass(call, framing, partition, execution)
}

/** Counts steps, and says when to yield. */
function pacer(execution: Execution): () => boolean {
  let steps = 0
  return () => ++steps % BATCH_ROWS === 0 && execution.shouldPause()
}

/** With an aggregate such as `array_agg`, each row gets a copy of its whole frame. */
function countedResult(call: Aggregator, accumulator: Accumulator, { grant }: Partition): Eventual<Value> {
  if (!call.keepsInput) return accumulator.result()
  return andThen(resultOf(accumulator), (result) => {
    grant.require(sizeOf(result))
    return result
  })
}

function* slide(call: Aggregator, framing: Framing, partition: Partition, execution: Execution): Task<void> {
  const isDue = pacer(execution)
  let accumulator = call.start(execution)
  let first = 0
  let next = 0
  let result: Value | undefined
  for (const [index, row] of partition.rows.entries()) {
    const { start, end } = framing.extent(partition, index)
    if (start !== first || end !== next) result = undefined
    if (start < first || end < next || (start > first && (start >= next || accumulator.remove === undefined))) {
      accumulator = call.start(execution)
      first = start
      next = start
    }
    while (first < start || next < end) {
      if (first < start) call.remove(accumulator, partition.row(first++))
      else call.add(accumulator, partition.row(next++))
      if (isDue()) yield PAUSE
    }
    if (result === undefined) {
      const counted = countedResult(call, accumulator, partition)
      result = isTask(counted) ? yield* counted : counted
    }
    row.push(result)
    if (isDue()) yield PAUSE
  }
}

/** The frame is a front part, whose result from each row onwards is known, and a back part that grows. */
function* slideInTwoParts(call: Aggregator, framing: Framing, partition: Partition, execution: Execution): Task<void> {
  const isDue = pacer(execution)
  /** The results of the front part's last row, its last two rows, and so on. */
  let front: Value[] = []
  let middle = 0
  let back = call.start(execution)
  let next = 0
  for (const [index, row] of partition.rows.entries()) {
    const { start, end } = framing.extent(partition, index)
    if (start > middle || start < middle - front.length || end < next) {
      const suffix = call.start(execution)
      front = []
      for (let i = end - 1; i >= start; i--) {
        call.add(suffix, partition.row(i))
        front.push(suffix.result())
        if (isDue()) yield PAUSE
      }
      middle = end
      next = end
      back = call.start(execution)
    }
    while (next < end) {
      call.add(back, partition.row(next++))
      if (isDue()) yield PAUSE
    }
    const whole = call.start(execution)
    for (const part of [front[middle - start - 1] ?? null, back.result()]) if (part !== null) whole.add(part)
    row.push(whole.result())
    if (isDue()) yield PAUSE
  }
}

function* recompute(call: Aggregator, framing: Framing, partition: Partition, execution: Execution): Task<void> {
  const isDue = pacer(execution)
  for (const [index, row] of partition.rows.entries()) {
    const accumulator = call.start(execution)
    for (const { start, end } of framing.stretches(partition, index)) {
      for (let i = start; i < end; i++) {
        call.add(accumulator, partition.row(i))
        if (isDue()) yield PAUSE
      }
    }
    row.push(yield* asTask(countedResult(call, accumulator, partition)))
    if (isDue()) yield PAUSE
  }
}
