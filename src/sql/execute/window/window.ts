/** Gathers each partition of its sorted input in memory, and appends each call's value to its rows. */

import { PAUSE } from '../../../context/task.ts'
import type { NodeOf, PlannedWindowCall } from '../../plan/plan.ts'
import { readArray } from '../../types/merge.ts'
import { sizeOfAll } from '../../types/size.ts'
import type { Execution } from '../execution.ts'
import { BATCH_ROWS, type Builder, type Operator, type RowSource } from '../operator.ts'
import { Aggregator } from '../operators/accumulate.ts'
import { bulkOf } from '../rows/batch.ts'
import { ascending, rowComparator } from '../rows/comparator.ts'
import { positionOf } from '../rows/layout.ts'
import { type Demand, forward, type Producer, ProducerSource, sourceOf } from '../rows/sources.ts'
import { aggregatePass, type PartitionPass } from './aggregates.ts'
import { Framing } from './frames.ts'
import { windowFunction } from './functions.ts'
import { Partition } from './partition.ts'

/** A row that is appended to gets room for this many more values. */
const SPARE_BYTES = 16 * 8
const VALUE_BYTES = 24

export function buildWindow(node: NodeOf<'window'>, builder: Builder): Operator {
  const input = builder.operator(node.input)
  const comparePartitions = rowComparator(node.input.columns, ascending(node.partition))
  const comparePeers = rowComparator(node.input.columns, node.order)
  const passes = node.calls.map((call) => passFor(call, node))
  const bulk = bulkOf(node.columns)
  const holder = { name: 'one partition of a window' }

  function* finish(partition: Partition, execution: Execution, demand: Demand): Producer {
    for (const pass of passes) yield* pass(partition, execution)
    yield* forward(sourceOf(readArray(partition.rows), bulk, execution), demand)
    partition.grant.release()
  }

  function* produce(source: RowSource, execution: Execution, demand: Demand): Producer {
    const grant = execution.memory.grantTo(holder)
    let partition = new Partition(grant)
    for (let rows = yield* source.next(BATCH_ROWS); rows !== undefined; rows = yield* source.next(BATCH_ROWS)) {
      for (const row of rows) {
        const [leader] = partition.rows
        if (leader !== undefined && comparePartitions(leader, row) !== 0) {
          yield* finish(partition, execution, demand)
          partition = new Partition(grant)
        }
        grant.require(sizeOfAll(row) + SPARE_BYTES + VALUE_BYTES * passes.length)
        partition.add(row, comparePeers)
      }
    }
    yield* finish(partition, execution, demand)
  }

  return { open: (run) => new ProducerSource((demand) => produce(input.open(run), run.execution, demand)) }
}

function passFor(call: PlannedWindowCall, { input, order }: NodeOf<'window'>): PartitionPass {
  const { routine } = call
  const framing = new Framing(call.frame, order, input.columns)
  if (routine.kind === 'aggregate')
    return aggregatePass(routine.name, new Aggregator({ ...call, routine }, input.columns), framing)
  const args = call.args.map((argument) => positionOf(input.columns, argument))
  const valueAt = windowFunction(routine.name, args, framing)
  return function* (partition, execution) {
    for (const [index, row] of partition.rows.entries()) {
      row.push(valueAt(partition, index))
      if (index % BATCH_ROWS === 0 && execution.shouldPause()) yield PAUSE
    }
  }
}
