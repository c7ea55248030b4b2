/** Grouping: by hashing, unless a call needs its rows sorted, in which case the groups arrive one after another. */
import type { Grant, Holder } from '../../../context/memory.ts'
import { PAUSE, type Task } from '../../../context/task.ts'
import type { Accumulator } from '../../functions/routine.ts'
import { isOrderedAggregate } from '../../plan/aggregates.ts'
import type { Layout, NodeOf } from '../../plan/plan.ts'
import type { Row } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { BATCH_ROWS, type Builder, type Operator, type RowSource } from '../operator.ts'
import { Batch, type Bulk, bulkOf } from '../rows/batch.ts'
import { ascending, type Comparator, rowComparator } from '../rows/comparator.ts'
import { type HashKey, type KeyReader, keyReader, sizeOfEntry } from '../rows/hash-key.ts'
import { fieldsOf } from '../rows/layout.ts'
import { Sorter } from '../rows/sorter.ts'
import { type Producer, ProducerSource } from '../rows/sources.ts'
import { Partitions } from '../rows/spill.ts'
import { AGGREGATE_STATE, Aggregator, OrderedAggregator, resultOf } from './accumulate.ts'

const GROUP_BYTES = 96
const ACCUMULATOR_BYTES = 200

interface Grouping {
  readonly layout: Layout
  readonly keyPositions: readonly number[]
  readonly readKey: KeyReader
  /** Of the rows that it gives. */
  readonly bulk: Bulk | undefined
  readonly holder: Holder
}

interface Group {
  readonly key: Row
  readonly accumulators: Accumulator[]
  /** The most that the large values in its states can weigh. */
  largestBytes: number
}

export function buildAggregate(node: NodeOf<'aggregate'>, builder: Builder): Operator {
  const input = builder.operator(node.input)
  const layout = node.input.columns
  const keys = fieldsOf(layout, node.groups)
  const grouping = {
    layout,
    keyPositions: keys.map(({ position }) => position),
    readKey: keyReader(keys, 'a value'),
    bulk: bulkOf(node.columns),
    holder: { name: AGGREGATE_STATE },
  }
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
          ? aggregateAll(grouping, calls, input.open(run), run.execution)
          : groupByHash(grouping, calls, input.open(run), run.execution, 0),
      ),
  }
}

function* aggregateAll(
  { bulk, holder }: Grouping,
  calls: readonly Aggregator[],
  source: RowSource,
  execution: Execution,
): Producer {
  const states = calls.map((call) => ({ call, accumulator: call.start(execution) }))
  const grant = execution.memory.grantTo(holder)
  for (let rows = yield* source.next(BATCH_ROWS); rows !== undefined; rows = yield* source.next(BATCH_ROWS)) {
    for (const { call, accumulator } of states) call.addAll(accumulator, rows, grant)
  }
  const result: Row = []
  for (const { accumulator } of states.splice(0)) result.push(yield* resultOf(accumulator))
  grant.release()
  const output = new Batch(bulk, execution)
  output.add(result)
  yield output.take()
}

class HashedGroups {
  readonly groups: Map<HashKey, Group> = new Map()
  readonly overflow: Partitions
  readonly grant: Grant
  readonly #grouping: Grouping
  readonly #calls: readonly Aggregator[]
  readonly #execution: Execution
  /** Whether a group can grow after its first row. */
  readonly #mayGrow: boolean

  constructor(grouping: Grouping, calls: readonly Aggregator[], execution: Execution, depth: number) {
    this.overflow = new Partitions(execution, grouping.layout, depth)
    this.grant = execution.memory.grantTo(grouping.holder)
    this.#grouping = grouping
    this.#calls = calls
    this.#execution = execution
    this.#mayGrow = calls.some((call) => call.keepsInput || call.keepsLargeValue)
  }

  /** Once memory is spent, the rows of new groups go to `overflow`. */
  add(rows: readonly Row[]): void {
    const { readKey } = this.#grouping
    const calls = this.#calls
    for (const row of rows) {
      const key = readKey(row)
      const group = this.groups.get(key) ?? this.#open(key, row)
      if (group === undefined) {
        this.overflow.add(key, row)
        continue
      }
      if (this.#mayGrow) this.#grow(group, row)
      const { accumulators } = group
      for (let i = 0; i < calls.length; i++) {
        const accumulator = accumulators[i]
        if (accumulator !== undefined) calls[i]?.add(accumulator, row)
      }
    }
  }

  /** Memory may come free again, but by then the group's earlier rows may be in `overflow`. */
  #open(hashKey: HashKey, row: Row): Group | undefined {
    if (!this.overflow.isEmpty || this.grant.isFull(this.#execution.workMemoryBytes)) return undefined
    const key = this.#grouping.keyPositions.map((position) => row[position] ?? null)
    const group = { key, accumulators: this.#calls.map((call) => call.start(this.#execution)), largestBytes: 0 }
    this.groups.set(hashKey, group)
    this.grant.add(sizeOfEntry(hashKey, key) + GROUP_BYTES + this.#calls.length * ACCUMULATOR_BYTES)
    return group
  }

  #grow(group: Group, row: Row): void {
    let growth = 0
    let largestBytes = 0
    for (const call of this.#calls) {
      if (call.keepsLargeValue) largestBytes += call.sizeOfArguments(row)
      else growth += call.growthBy(row)
    }
    if (largestBytes > group.largestBytes) {
      growth += largestBytes - group.largestBytes
      group.largestBytes = largestBytes
    }
    if (growth > 0) this.grant.require(growth)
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
  yield* overflow.seal()
  const output = new Batch(grouping.bulk, execution)
  for (const { key, accumulators } of groups.values()) {
    for (const accumulator of accumulators) {
      key.push(accumulator.resultInSteps === undefined ? accumulator.result() : yield* resultOf(accumulator))
    }
    accumulators.length = 0
    if (!output.add(key)) continue
    yield output.take()
    if (execution.shouldPause()) yield PAUSE
  }
  groups.clear()
  table.grant.release()
  yield output.take()
  for (const part of overflow.used()) yield* groupByHash(grouping, calls, overflow.source(part), execution, depth + 1)
  overflow.release()
}

type CallState =
  | { readonly kind: 'plain'; readonly call: Aggregator; readonly accumulator: Accumulator }
  | { readonly kind: 'ordered'; readonly call: OrderedAggregator; readonly sorter: Sorter }

function* groupSorted(
  { layout, keyPositions, bulk, holder }: Grouping,
  calls: readonly (Aggregator | OrderedAggregator)[],
  compare: Comparator,
  source: RowSource,
  execution: Execution,
): Producer {
  const { memory } = execution
  const grant = memory.grantTo(holder)
  const output = new Batch(bulk, execution)
  const start = (): CallState[] =>
    calls.map((call) =>
      call instanceof Aggregator
        ? { kind: 'plain', call, accumulator: call.start(execution) }
        : { kind: 'ordered', call, sorter: new Sorter(execution, layout, call.order, memory.grantTo(call.holder)) },
    )
  const keyOf = (row: Row | undefined): Row => keyPositions.map((position) => row?.[position] ?? null)
  let states = start()
  let leader: Row | undefined
  for (let rows = yield* source.next(BATCH_ROWS); rows !== undefined; rows = yield* source.next(BATCH_ROWS)) {
    let members: Row[] = []
    for (const row of rows) {
      leader ??= row
      if (compare(leader, row) !== 0) {
        yield* addMembers(states, members, grant)
        if (output.add(yield* finishGroup(keyOf(leader), states, grant, execution))) yield output.take()
        states = start()
        members = []
        leader = row
      }
      members.push(row)
    }
    yield* addMembers(states, members, grant)
    yield output.take()
  }
  if (leader !== undefined || keyPositions.length === 0)
    output.add(yield* finishGroup(keyOf(leader), states.splice(0), grant, execution))
  yield output.take()
}

function* addMembers(states: readonly CallState[], rows: readonly Row[], grant: Grant): Task<void> {
  for (const state of states) {
    if (state.kind === 'ordered') yield* state.sorter.add(rows.filter((row) => state.call.aggregator.accepts(row)))
    else state.call.addAll(state.accumulator, rows, grant)
  }
}

function* finishGroup(result: Row, states: readonly CallState[], grant: Grant, execution: Execution): Task<Row> {
  for (const state of states) {
    if (state.kind === 'plain') result.push(yield* resultOf(state.accumulator))
    else {
      result.push(yield* state.call.result(yield* state.sorter.finish(), grant, execution))
      state.sorter.release()
    }
  }
  grant.release()
  return result
}
