/** WITH queries. A table's rows are in a slot, where every reader of it finds them. */

import { invariant } from '../../../context/invariant.ts'
import { PAUSE, type Task } from '../../../context/task.ts'
import type { NodeOf } from '../../plan/plan.ts'
import { sizeOf } from '../../types/size.ts'
import type { Row } from '../../types/type.ts'
import type { PlanBuilder } from '../builder.ts'
import { BATCH_ROWS, type Operator, type RowSource, type Run } from '../operator.ts'
import { type HashKey, KEY_BYTES, keyReader } from '../rows/hash-key.ts'
import { allFields } from '../rows/layout.ts'
import { RowStore } from '../rows/row-store.ts'
import { type Demand, type Producer, ProducerSource, StepSource } from '../rows/sources.ts'

/** Rows that are computed when the first reader wants them, and kept for the others. */
class SharedRows {
  readonly #rows: RowStore
  #source: RowSource | undefined

  constructor(rows: RowStore, source: RowSource | undefined) {
    this.#rows = rows
    this.#source = source
  }

  *read(start: number, wanted: number): Task<Row[] | undefined> {
    if (start === this.#rows.length) yield* this.#extend(wanted)
    return start < this.#rows.length ? this.#rows.copy(start, wanted) : undefined
  }

  *finish(): Task<void> {
    while (this.#source !== undefined) yield* this.#extend(BATCH_ROWS)
  }

  *#extend(wanted: number): Task<void> {
    const rows = this.#source && (yield* this.#source.next(wanted))
    if (rows === undefined) this.#source = undefined
    else yield* this.#rows.add(rows)
  }
}

export function buildWith(node: NodeOf<'with'>, builder: PlanBuilder): Operator {
  const slots = node.tables.map(({ id }) => builder.declareTable(id))
  const tables = node.tables.map(({ plan, writes }, i) => ({
    slot: slots[i] ?? -1,
    operator: builder.operator(plan),
    layout: plan.columns,
    writes,
    holder: { name: 'a WITH table' },
  }))
  const input = builder.operator(node.input)
  return {
    open(run: Run): RowSource {
      for (const { slot, operator, layout, writes, holder } of tables) {
        const rows = new SharedRows(
          new RowStore(run.execution, layout, run.execution.memory.grantTo(holder)),
          openLazily(operator, run),
        )
        run.slots[slot] = rows
        // Before any constraint is checked, since the checks must see all of the statement's writes.
        if (writes) run.atEnd.push(() => rows.finish())
      }
      return input.open(run)
    },
  }
}

/** A table may read one that is declared after it. */
function openLazily(operator: Operator, run: Run): RowSource {
  let source: RowSource | undefined
  return {
    next(wanted: number): Task<Row[] | undefined> {
      source ??= operator.open(run)
      return source.next(wanted)
    },
  }
}

export function buildCommonTable(node: NodeOf<'commonTable'>, builder: PlanBuilder): Operator {
  const slot = builder.tableSlot(node.id)
  return {
    open(run: Run): RowSource {
      const table = run.slots[slot]
      invariant(table instanceof SharedRows, 'a common table to be open before its readers')
      return new StepSource(readShared, { table, run, taken: 0 })
    },
  }
}

function* readShared(state: { table: SharedRows; run: Run; taken: number }, wanted: number): Task<Row[] | undefined> {
  if (state.run.execution.shouldPause()) yield PAUSE
  const rows = yield* state.table.read(state.taken, Math.min(wanted, BATCH_ROWS))
  state.taken += rows?.length ?? 0
  return rows
}

export function buildRecursive(node: NodeOf<'recursive'>, builder: PlanBuilder): Operator {
  const initial = builder.operator(node.initial)
  const { operator: step, slot } = builder.withTable(node.id, node.step)
  const readKey = node.all ? undefined : keyReader(allFields(node.columns), 'a value')
  const [ofKeys, ofEvenRounds, ofOddRounds] = [
    { name: 'a recursive UNION' },
    { name: 'a WITH table' },
    { name: 'a WITH table' },
  ]
  function* produce(run: Run, demand: Demand): Producer {
    const { memory } = run.execution
    const seen = new Set<HashKey>()
    const grant = memory.grantTo(ofKeys)
    const isNew = (key: HashKey): boolean => {
      if (seen.size === seen.add(key).size) return false
      grant.require(KEY_BYTES + sizeOf(key))
      return true
    }
    let source = initial.open(run)
    let previous: RowStore | undefined
    for (let isEven = true; ; isEven = !isEven) {
      const round = new RowStore(run.execution, node.columns, memory.grantTo(isEven ? ofEvenRounds : ofOddRounds))
      for (let rows = yield* source.next(demand.wanted); rows !== undefined; rows = yield* source.next(demand.wanted)) {
        const fresh = readKey ? rows.filter((row) => isNew(readKey(row))) : rows
        yield* round.add(fresh.map((row) => row.slice()))
        yield fresh
      }
      previous?.release()
      if (round.length === 0) return grant.release()
      previous = round
      run.slots[slot] = new SharedRows(round, undefined)
      source = step.open(run)
    }
  }
  return { open: (run) => new ProducerSource((demand) => produce(run, demand)) }
}
