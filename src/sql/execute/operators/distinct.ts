/** DISTINCT, INTERSECT and EXCEPT. */
import type { Holder } from '../../../context/memory.ts'
import { PAUSE, type Task } from '../../../context/task.ts'
import type { Column } from '../../bind/algebra.ts'
import type { Layout, NodeOf } from '../../plan/plan.ts'
import { int8Type } from '../../types/integer.ts'
import { sizeOf } from '../../types/size.ts'
import { NO_MODIFIER, type Row } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { BATCH_ROWS, type Builder, type Operator, type RowSource } from '../operator.ts'
import { Batch, type Bulk, bulkOf } from '../rows/batch.ts'
import { ascending, rowOrder } from '../rows/comparator.ts'
import { type HashKey, KEY_BYTES, type KeyReader, keyReader, sizeOfEntry } from '../rows/hash-key.ts'
import { allFields, fieldsOf } from '../rows/layout.ts'
import { Sorter } from '../rows/sorter.ts'
import { type Demand, type Producer, ProducerSource, sourceOf } from '../rows/sources.ts'
import { Partitions } from '../rows/spill.ts'

const TALLY_BYTES = 48
const ARRIVAL: Column = { id: -1, name: 'arrival', type: int8Type, modifier: NO_MODIFIER }

export function buildDistinct(node: NodeOf<'distinct'>, builder: Builder): Operator {
  const input = builder.operator(node.input)
  const readKey = keyReader(fieldsOf(node.columns, node.on), 'a value')
  const holders = { seen: { name: 'DISTINCT' }, byKey: { name: 'DISTINCT' }, byArrival: { name: 'DISTINCT' } }
  function* produce(source: RowSource, execution: Execution, demand: Demand): Producer {
    const seen = new Set<HashKey>()
    const grant = execution.memory.grantTo(holders.seen)
    while (!grant.isFull(execution.workMemoryBytes)) {
      const rows = yield* source.next(demand.wanted)
      if (rows === undefined) return grant.release()
      yield rows.filter((row) => {
        const key = readKey(row)
        if (seen.has(key)) return false
        seen.add(key)
        grant.add(KEY_BYTES + sizeOf(key))
        return true
      })
    }
    yield* distinctOnDisk(source, node, (row) => !seen.has(readKey(row)), holders, execution)
    grant.release()
  }
  return { open: (run) => new ProducerSource((demand) => produce(input.open(run), run.execution, demand)) }
}

/** Sorts by key to find the first row of each, and then back into the order of arrival. */
function* distinctOnDisk(
  source: RowSource,
  { columns, on }: NodeOf<'distinct'>,
  isNew: (row: Row) => boolean,
  holders: Record<'byKey' | 'byArrival', Holder>,
  execution: Execution,
): Producer {
  const layout = [...columns, ARRIVAL]
  const bulk = bulkOf(layout)
  const keyOrder = rowOrder(layout, ascending(on))
  const byKey = new Sorter(execution, layout, keyOrder, execution.memory.grantTo(holders.byKey))
  let arrivals = 0
  yield* feed(source, byKey, (row) => isNew(row) && row.push(arrivals++) > 0)
  const byArrival = new Sorter(
    execution,
    layout,
    rowOrder(layout, ascending([ARRIVAL])),
    execution.memory.grantTo(holders.byArrival),
  )
  let previous: Row | undefined
  yield* feed(sourceOf(yield* byKey.finish(), bulk, execution), byArrival, (row) => {
    const isFirst = previous === undefined || keyOrder.compare(previous, row) !== 0
    previous = row
    return isFirst
  })
  byKey.release()
  const sorted = sourceOf(yield* byArrival.finish(), bulk, execution)
  for (let rows = yield* sorted.next(BATCH_ROWS); rows !== undefined; rows = yield* sorted.next(BATCH_ROWS)) {
    for (const row of rows) row.pop()
    yield rows
  }
  byArrival.release()
}

function* feed(source: RowSource, sorter: Sorter, accept: (row: Row) => boolean): Task<void> {
  for (let rows = yield* source.next(BATCH_ROWS); rows !== undefined; rows = yield* source.next(BATCH_ROWS)) {
    yield* sorter.add(rows.filter(accept))
  }
}

interface Tally {
  readonly row: Row
  left: number
  right: number
}

interface SetOperation {
  readonly layout: Layout
  readonly bulk: Bulk | undefined
  readonly holder: Holder
  readonly readKey: KeyReader
  /** How many times a row is in the result. */
  readonly copies: (tally: Tally) => number
}

export function buildSetOperation(node: NodeOf<'setOperation'>, builder: Builder): Operator {
  const left = builder.operator(node.left)
  const right = builder.operator(node.right)
  const operation: SetOperation = {
    layout: node.columns,
    bulk: bulkOf(node.columns),
    holder: { name: 'a set operation' },
    readKey: keyReader(allFields(node.columns), 'a value'),
    copies: (tally) => {
      if (node.operator === 'intersect') return Math.min(tally.left, tally.right, node.all ? tally.left : 1)
      return node.all ? tally.left - tally.right : Number(tally.right === 0)
    },
  }
  return {
    open: (run) => new ProducerSource(() => combine(operation, left.open(run), right.open(run), run.execution, 0)),
  }
}

/** Counts each left row on both sides. Rows that find no room in memory are left to a later round. */
function* combine(
  operation: SetOperation,
  left: RowSource,
  right: RowSource,
  execution: Execution,
  depth: number,
): Producer {
  const { layout, readKey, copies } = operation
  const tallies = new Map<HashKey, Tally>()
  const grant = execution.memory.grantTo(operation.holder)
  const leftOver = new Partitions(execution, layout, depth)
  const rightOver = new Partitions(execution, layout, depth)
  for (let rows = yield* left.next(BATCH_ROWS); rows !== undefined; rows = yield* left.next(BATCH_ROWS)) {
    for (const row of rows) {
      const key = readKey(row)
      const tally = tallies.get(key)
      if (tally !== undefined) tally.left++
      else if (!leftOver.isEmpty || grant.isFull(execution.workMemoryBytes)) leftOver.add(key, row)
      else {
        tallies.set(key, { row, left: 1, right: 0 })
        grant.add(sizeOfEntry(key, row) + TALLY_BYTES)
      }
    }
    yield* leftOver.flush()
  }
  yield* leftOver.seal()
  for (let rows = yield* right.next(BATCH_ROWS); rows !== undefined; rows = yield* right.next(BATCH_ROWS)) {
    for (const row of rows) {
      const key = readKey(row)
      const tally = tallies.get(key)
      if (tally !== undefined) tally.right++
      else if (!leftOver.isEmpty) rightOver.add(key, row)
    }
    yield* rightOver.flush()
  }
  yield* rightOver.seal()
  const output = new Batch(operation.bulk, execution)
  let steps = 0
  for (const tally of tallies.values()) {
    let remaining = copies(tally)
    do {
      if (remaining > 0 && output.add(tally.row.slice())) yield output.take()
      if (++steps % BATCH_ROWS === 0 && execution.shouldPause()) yield PAUSE
    } while (--remaining > 0)
  }
  yield output.take()
  tallies.clear()
  grant.release()
  for (const part of leftOver.used()) {
    yield* combine(operation, leftOver.source(part), rightOver.source(part), execution, depth + 1)
  }
  leftOver.release()
  rightOver.release()
}
