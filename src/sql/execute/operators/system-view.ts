/**
 * System views, whose rows are computed afresh for each scan. A subquery that looks a key up in one would compute all of
 * them for each outer row, so from its second run on they are kept, in a hash table by that key.
 */
import { PAUSE, type Task } from '../../../context/task.ts'
import type { Expression } from '../../bind/algebra.ts'
import { columnIdOf, conjunctsOf, idsOf, splitEquality } from '../../plan/expressions.ts'
import type { NodeOf } from '../../plan/plan.ts'
import type { Row } from '../../types/type.ts'
import type { PlanBuilder } from '../builder.ts'
import { directFunctions, rowMaker } from '../compile/evaluate.ts'
import { BATCH_ROWS, type Operator, type RowSource, type Run } from '../operator.ts'
import { type HashKey, keyReader, sizeOfEntry } from '../rows/hash-key.ts'
import { type Demand, forward, type Producer, ProducerSource, sourceOf } from '../rows/sources.ts'

type KeyFunction = (row: Row, run: Run) => HashKey

export function buildSystemView({ view }: NodeOf<'systemView'>): Operator {
  return {
    open({ execution }: Run): RowSource {
      const rows = view.rows(execution)[Symbol.iterator]()
      const read = (): Row | undefined => {
        const step = rows.next()
        return step.done ? undefined : step.value.slice()
      }
      return sourceOf(read, undefined, execution)
    },
  }
}

class KeptRows {
  readonly byKey = new Map<HashKey, Row[]>()
}

/** The input of a filter on a view: at least the rows that pass it. */
export function buildFilteredView({ input, predicate }: NodeOf<'filter'>, builder: PlanBuilder): Operator {
  const all = builder.operator(input)
  const own = idsOf(input.columns)
  const equalities = conjunctsOf(predicate).flatMap((conjunct) => splitEquality(conjunct, own) ?? [])
  const keyFunction = (expressions: readonly Expression[]): KeyFunction | undefined => {
    const functions = directFunctions(expressions.map((expression) => builder.expression(expression, input.columns)))
    const makeRow = functions && rowMaker(functions)
    const readKey = keyReader(
      expressions.map(({ type }, position) => ({ type, position })),
      'no key',
    )
    return makeRow && ((row, run) => readKey(makeRow(row, run)))
  }
  // Other expressions might fail on a row that the filter would have rejected first.
  const keys = equalities.filter(({ inside, outside }) => isCastOfColumn(inside) && isCastOfColumn(outside))
  const keyOfRow = keyFunction(keys.map(({ inside }) => inside))
  const soughtKey = keyFunction(keys.map(({ outside }) => outside))
  if (keys.length === 0 || keyOfRow === undefined || soughtKey === undefined) return all
  const slot = builder.createSlot()
  const produce = (run: Run, demand: Demand): Producer => lookUp({ all, slot, keyOfRow, soughtKey }, run, demand)
  return { open: (run) => new ProducerSource((demand) => produce(run, demand)) }
}

/** The views' columns are of types such as `name` and `oid`, which are cast to meet others. */
function isCastOfColumn(expression: Expression): boolean {
  if (expression.kind !== 'call') return columnIdOf(expression) !== undefined
  const { routine, args, type } = expression
  return (
    routine.name === type.internalName &&
    args.length === 1 &&
    args[0]?.type.category === type.category &&
    args.every(isCastOfColumn)
  )
}

interface LookUp {
  readonly all: Operator
  /** Holds true once the view has been scanned, and then its rows. */
  readonly slot: number
  readonly keyOfRow: KeyFunction
  readonly soughtKey: KeyFunction
}

function* lookUp({ all, slot, keyOfRow, soughtKey }: LookUp, run: Run, demand: Demand): Producer {
  const known = run.slots[slot]
  if (known === undefined) {
    run.slots[slot] = true
    return yield* forward(all.open(run), demand)
  }
  const kept = known instanceof KeptRows ? known : yield* keep(all.open(run), keyOfRow, run)
  run.slots[slot] = kept
  yield (kept.byKey.get(soughtKey([], run)) ?? []).map((row) => row.slice())
  if (run.execution.shouldPause()) yield PAUSE
}

function* keep(source: RowSource, keyOfRow: KeyFunction, run: Run): Task<KeptRows> {
  const kept = new KeptRows()
  const grant = run.execution.memory.part('the rows of a system view')
  for (let rows = yield* source.next(BATCH_ROWS); rows !== undefined; rows = yield* source.next(BATCH_ROWS)) {
    for (const row of rows) {
      const key = keyOfRow(row, run)
      if (key === null) continue
      grant.require(sizeOfEntry(key, row))
      const others = kept.byKey.get(key)
      if (others === undefined) kept.byKey.set(key, [row])
      else others.push(row)
    }
  }
  return kept
}
