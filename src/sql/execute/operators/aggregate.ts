/** Grouping: by hashing, unless a call needs its rows sorted, in which case the groups arrive one after another. */
import { PAUSE, type Task } from '../../../context/task.ts'
import type { Accumulator } from '../../functions/routine.ts'
import { isOrderedAggregate } from '../../plan/aggregates.ts'
import type { Layout, NodeOf } from '../../plan/plan.ts'
import type { Row } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { BATCH_ROWS, type Builder, type Operator, type RowSource } from '../operator.ts'
import { ascending, type Comparator, rowComparator } from '../rows/comparator.ts'
import { type HashKey, type KeyReader, keyReader } from '../rows/hash-key.ts'
import { fieldsOf } from '../rows/layout.ts'
import { HeapGuard, MemoryBudget } from '../rows/memory-budget.ts'
import { Sorter } from '../rows/sorter.ts'
import { type Producer, ProducerSource } from '../rows/sources.ts'
import { Partitions } from '../rows/spill.ts'
import { AGGREGATE_STATE, Aggregator, OrderedAggregator } from './accumulate.ts'

const GROUP_BYTES = 120
const ACCUMULATOR_BYTES = 200

interface Grouping {
  readonly layout: Layout
  readonly keyPositions: readonly number[]
  readonly readKey: KeyReader
}

export function buildAggregate(node: NodeOf<'aggregate'>, builder: Builder): Operator {
  const input = builder.operator(node.input)
  const layout = node.input.columns
  const keys = fieldsOf(layout, node.groups)
  const grouping = { layout, keyPositions: keys.map(({ position }) => position), readKey: keyReader(keys, 'a value') }
  if (node.calls.some(isOrderedAggregate)) {
    const calls = node.calls.map((call) =>
      isOrderedAggregate(call) ? new OrderedAggregator(call, layout) : new Aggregator(call, layout),
    )
    const compare = rowComparator(layout, ascending(node.groups))
    return {
      open: (run) => new ProducerSource(() => groupSorted(grouping, calls, compare, input.open(run), run.execution)),
    }
  }
  const calls = node.calls.map((call) => new Aggregator(call, layout))
  return {
    open: (run) =>
      new ProducerSource(() =>
        keys.length === 0
          ? aggregateAll(calls, input.open(run), run.execution)
          : groupByHash(grouping, calls, input.open(run), run.execution, 0),
      ),
  }
}

function* aggregateAll(calls: readonly Aggregator[], source: RowSource, execution: Execution): Producer {
  const states = calls.map((call) => ({ call, accumulator: call.start(execution) }))
  const guard = new HeapGuard(AGGREGATE_STATE)
  for (let rows = yield* source.next(BATCH_ROWS); rows !== undefined; rows = yield* source.next(BATCH_ROWS)) {
    for (const { call, accumulator } of states) {
      call.charge(rows, guard)
      for (const row of rows) call.add(accumulator, row)
    }
  }
  yield [states.map(({ accumulator }) => accumulator.result())]
}

class HashedGroups {
  readonly groups: Map<HashKey, { readonly key: Row; readonly accumulators: Accumulator[] }> = new Map()
  readonly overflow: Partitions
  readonly #grouping: Grouping
  readonly #calls: readonly Aggregator[]
  readonly #execution: Execution
  readonly #budget: MemoryBudget
  /** Set when groups grow with their rows. */
  readonly #guard: HeapGuard | undefined

  constructor(grouping: Grouping, calls: readonly Aggregator[], execution: Execution, depth: number) {
    this.overflow = new Partitions(execution, grouping.layout, depth)
    this.#grouping = grouping
    this.#calls = calls
    this.#execution = execution
    this.#budget = new MemoryBudget(execution.workMemoryBytes)
    this.#guard = calls.some((call) => call.keepsInput) ? new HeapGuard(AGGREGATE_STATE) : undefined
  }

  /** Once memory is spent, the rows of new groups go to `overflow`. */
  add(rows: readonly Row[]): void {
    const { readKey } = this.#grouping
    const calls = this.#calls
    for (const row of rows) {
      const key = readKey(row)
      const accumulators = this.groups.get(key)?.accumulators ?? this.#open(key, row)
      if (accumulators === undefined) {
        this.overflow.add(key, row)
        continue
      }
      if (this.#guard !== undefined) {
        this.#guard.charge(row)
        this.#budget.charge(row, 0)
      }
      for (let i = 0; i < calls.length; i++) {
        const accumulator = accumulators[i]
        if (accumulator !== undefined) calls[i]?.add(accumulator, row)
      }
    }
  }

  #open(hashKey: HashKey, row: Row): Accumulator[] | undefined {
    if (this.#budget.isSpent) return undefined
    const key = this.#grouping.keyPositions.map((position) => row[position] ?? null)
    const accumulators = this.#calls.map((call) => call.start(this.#execution))
    this.groups.set(hashKey, { key, accumulators })
    this.#budget.charge(key, GROUP_BYTES + accumulators.length * ACCUMULATOR_BYTES)
    return accumulators
  }
}

function* groupByHash(
  grouping: Grouping,
  calls: readonly Aggregator[],
  source: RowSource,
  execution: Execution,
  depth: number,
): Producer {
  const table = new HashedGroups(grouping, calls, execution, depth)
  const { groups, overflow } = table
  for (let rows = yield* source.next(BATCH_ROWS); rows !== undefined; rows = yield* source.next(BATCH_ROWS)) {
    table.add(rows)
    if (!overflow.isEmpty) yield* overflow.flush()
  }
  let output: Row[] = []
  for (const { key, accumulators } of groups.values()) {
    for (const accumulator of accumulators) key.push(accumulator.result())
    if (output.push(key) < BATCH_ROWS) continue
    yield output
    output = []
    if (execution.shouldPause()) yield PAUSE
  }
  yield output
  groups.clear()
  for (const part of overflow.used()) yield* groupByHash(grouping, calls, overflow.source(part), execution, depth + 1)
  overflow.release()
}

type CallState =
  | { readonly kind: 'plain'; readonly call: Aggregator; readonly accumulator: Accumulator; readonly guard: HeapGuard }
  | { readonly kind: 'ordered'; readonly call: OrderedAggregator; readonly sorter: Sorter }

function* groupSorted(
  { layout, keyPositions }: Grouping,
  calls: readonly (Aggregator | OrderedAggregator)[],
  compare: Comparator,
  source: RowSource,
  execution: Execution,
): Producer {
  const start = (): CallState[] =>
    calls.map((call) =>
      call instanceof Aggregator
        ? { kind: 'plain', call, accumulator: call.start(execution), guard: new HeapGuard(AGGREGATE_STATE) }
        : { kind: 'ordered', call, sorter: new Sorter(execution, layout, call.order) },
    )
  const keyOf = (row: Row | undefined): Row => keyPositions.map((position) => row?.[position] ?? null)
  let states = start()
  let leader: Row | undefined
  for (let rows = yield* source.next(BATCH_ROWS); rows !== undefined; rows = yield* source.next(BATCH_ROWS)) {
    const output: Row[] = []
    let members: Row[] = []
    for (const row of rows) {
      leader ??= row
      if (compare(leader, row) !== 0) {
        yield* addMembers(states, members)
        output.push(yield* finishGroup(keyOf(leader), states, execution))
        states = start()
        members = []
        leader = row
      }
      members.push(row)
    }
    yield* addMembers(states, members)
    yield output
  }
  if (leader !== undefined || keyPositions.length === 0) yield [yield* finishGroup(keyOf(leader), states, execution)]
}

function* addMembers(states: readonly CallState[], rows: readonly Row[]): Task<void> {
  for (const state of states) {
    if (state.kind === 'ordered') yield* state.sorter.add(rows.filter((row) => state.call.aggregator.accepts(row)))
    else {
      state.call.charge(rows, state.guard)
      for (const row of rows) state.call.add(state.accumulator, row)
    }
  }
}

function* finishGroup(result: Row, states: readonly CallState[], execution: Execution): Task<Row> {
  for (const state of states) {
    result.push(
      state.kind === 'plain'
        ? state.accumulator.result()
        : yield* state.call.result(yield* state.sorter.finish(), execution),
    )
  }
  return result
}
