/** DISTINCT, INTERSECT and EXCEPT. */
import { PAUSE, type Task } from '../../../context/task.ts'
import type { Column } from '../../bind/expression.ts'
import type { Layout, NodeOf } from '../../plan/plan.ts'
import { int8Type } from '../../types/integer.ts'
import { NO_MODIFIER, type Row } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { BATCH_ROWS, type Builder, type Operator, type RowSource } from '../operator.ts'
import { ascending, rowOrder } from '../rows/comparator.ts'
import { type HashKey, type KeyReader, keyReader } from '../rows/hash-key.ts'
import { allFields, fieldsOf } from '../rows/layout.ts'
import { MemoryBudget } from '../rows/memory-budget.ts'
import { Sorter } from '../rows/sorter.ts'
import { type Demand, type Producer, ProducerSource, sourceOf } from '../rows/sources.ts'
import { Partitions } from '../rows/spill.ts'

const ENTRY_BYTES = 40
const ARRIVAL: Column = { id: -1, name: 'arrival', type: int8Type, modifier: NO_MODIFIER }

export function buildDistinct(node: NodeOf<'distinct'>, builder: Builder): Operator {
  const input = builder.operator(node.input)
  const readKey = keyReader(fieldsOf(node.columns, node.on), 'a value')
  function* produce(source: RowSource, execution: Execution, demand: Demand): Producer {
    const seen = new Set<HashKey>()
    const budget = new MemoryBudget(execution.workMemoryBytes)
    while (!budget.isSpent) {
      const rows = yield* source.next(demand.wanted)
      if (rows === undefined) return
      yield rows.filter((row) => {
        const key = readKey(row)
        if (seen.has(key)) return false
        seen.add(key)
        budget.charge(row, ENTRY_BYTES)
        return true
      })
    }
    yield* distinctOnDisk(source, node, (row) => !seen.has(readKey(row)), execution)
  }
  return { open: (run) => new ProducerSource((demand) => produce(input.open(run), run.execution, demand)) }
}

/** Sorts by key to find the first row of each, and then back into the order of arrival. */
function* distinctOnDisk(
  source: RowSource,
  { columns, on }: NodeOf<'distinct'>,
  isNew: (row: Row) => boolean,
  execution: Execution,
): Producer {
  const layout = [...columns, ARRIVAL]
  const keyOrder = rowOrder(layout, ascending(on))
  const byKey = new Sorter(execution, layout, keyOrder)
  let arrivals = 0
  yield* feed(source, byKey, (row) => isNew(row) && row.push(arrivals++) > 0)
  const byArrival = new Sorter(execution, layout, rowOrder(layout, ascending([ARRIVAL])))
  let previous: Row | undefined
  yield* feed(sourceOf(yield* byKey.finish(), execution), byArrival, (row) => {
    const isFirst = previous === undefined || keyOrder.compare(previous, row) !== 0
    previous = row
    return isFirst
  })
  const sorted = sourceOf(yield* byArrival.finish(), execution)
  for (let rows = yield* sorted.next(BATCH_ROWS); rows !== undefined; rows = yield* sorted.next(BATCH_ROWS)) {
    for (const row of rows) row.pop()
    yield rows
  }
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
  readonly readKey: KeyReader
  /** How many times a row is in the result. */
  readonly copies: (tally: Tally) => number
}

export function buildSetOperation(node: NodeOf<'setOperation'>, builder: Builder): Operator {
  const left = builder.operator(node.left)
  const right = builder.operator(node.right)
  const operation: SetOperation = {
    layout: node.columns,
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
  const budget = new MemoryBudget(execution.workMemoryBytes)
  const leftOver = new Partitions(execution, layout, depth)
  const rightOver = new Partitions(execution, layout, depth)
  for (let rows = yield* left.next(BATCH_ROWS); rows !== undefined; rows = yield* left.next(BATCH_ROWS)) {
    for (const row of rows) {
      const key = readKey(row)
      const tally = tallies.get(key)
      if (tally !== undefined) tally.left++
      else if (budget.isSpent) leftOver.add(key, row)
      else {
        tallies.set(key, { row, left: 1, right: 0 })
        budget.charge(row, 2 * ENTRY_BYTES)
      }
    }
    yield* leftOver.flush()
  }
  for (let rows = yield* right.next(BATCH_ROWS); rows !== undefined; rows = yield* right.next(BATCH_ROWS)) {
    for (const row of rows) {
      const key = readKey(row)
      const tally = tallies.get(key)
      if (tally !== undefined) tally.right++
      else if (!leftOver.isEmpty) rightOver.add(key, row)
    }
    yield* rightOver.flush()
  }
  let output: Row[] = []
  let steps = 0
  for (const tally of tallies.values()) {
    let remaining = copies(tally)
    do {
      if (remaining > 0) output.push(tally.row.slice())
      if (++steps % BATCH_ROWS !== 0) continue
      yield output
      output = []
      if (execution.shouldPause()) yield PAUSE
    } while (--remaining > 0)
  }
  yield output
  tallies.clear()
  for (const part of leftOver.used()) {
    yield* combine(operation, leftOver.source(part), rightOver.source(part), execution, depth + 1)
  }
  leftOver.release()
  rightOver.release()
}
