/**
 * Subqueries that stayed expressions. A result is kept for as long as the outer values that it
 * depends on stay the same, so one that depends on none runs once.
 */
import type { Grant } from '../../../context/memory.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { PAUSE, type Task } from '../../../context/task.ts'
import type { Expression } from '../../bind/algebra.ts'
import { conjunctsOf, splitEquality } from '../../plan/expressions.ts'
import type { Layout, Subquery } from '../../plan/plan.ts'
import type { Row, Value } from '../../types/type.ts'
import type { Correlation } from '../correlation.ts'
import { BATCH_ROWS, type Evaluator, type Operator, type Run } from '../operator.ts'
import { type HashKey, keyReader, sizeOfEntry } from '../rows/hash-key.ts'
import { direct, directFunctions, rowMaker, suspending } from './evaluate.ts'
import type { RowShape } from './expression.ts'

export interface CompiledSubplan {
  readonly operator: Operator
  readonly columns: Layout
  readonly correlation: Correlation
  readonly isVolatile: boolean
}

/** What a subquery needs of the plan that it is part of. */
interface Compiler {
  expression(expression: Expression, shape: RowShape): Evaluator
  createSlot(): number
}

class Remembered {
  readonly inputs: readonly Value[]
  readonly result: Value

  constructor(inputs: readonly Value[], result: Value) {
    this.inputs = inputs
    this.result = result
  }
}

export function compileSubquery(
  subquery: Subquery,
  subplan: CompiledSubplan,
  shape: RowShape,
  builder: Compiler,
): Evaluator {
  if (subquery.kind === 'anyRow') return compileAnyRow(subquery.test, subplan, shape, builder)
  const { operator, correlation } = subplan
  const resultOf = (row: Row | undefined): Value =>
    subquery.kind === 'exists' ? row !== undefined : (row?.[0] ?? null)
  const { single } = operator
  if (single !== undefined && correlation.readsRow) {
    return direct((row, run) => {
      correlation.bind(row, run)
      return resultOf(single(run))
    })
  }
  return suspending(
    remember(subplan, builder.createSlot(), function* (run) {
      const source = operator.open(run)
      const first = yield* source.next(1)
      if (subquery.kind === 'scalar' && first !== undefined && (yield* source.next(1)) !== undefined) {
        throw sqlError('cardinality_violation', 'more than one row returned by a subquery used as an expression')
      }
      return resultOf(first?.[0])
    }),
  )
}

function remember(
  { correlation, isVolatile }: CompiledSubplan,
  slot: number,
  compute: (run: Run) => Task<Value>,
): (row: Row, run: Run) => Task<Value> {
  const inputs = correlation.slots
  const mayReuse = !isVolatile || !correlation.readsRow
  return function* (row, run) {
    correlation.bind(row, run)
    const { slots } = run
    const last = slots[slot]
    if (mayReuse && last instanceof Remembered && inputs.every((input, i) => Object.is(slots[input], last.inputs[i]))) {
      return last.result
    }
    const result = yield* compute(run)
    slots[slot] = new Remembered(
      inputs.map((input) => slots[input] ?? null),
      result,
    )
    return result
  }
}

/** The rows of a subquery, and when they are hashed, their keys and those of them that have a null in theirs. */
class Candidates {
  readonly rows: Row[] = []
  readonly keys: Set<HashKey> = new Set()
  readonly incomplete: Row[] = []
}

interface Hashing {
  readonly outerKey: (row: Row, run: Run) => HashKey
  readonly innerKey: (row: Row, run: Run) => HashKey
}

function compileAnyRow(test: Expression, subplan: CompiledSubplan, shape: RowShape, builder: Compiler): Evaluator {
  const { operator, correlation, columns } = subplan
  const search = searcher(builder.expression(test, [...shape, ...columns]), shape.length)
  if (correlation.readsRow) {
    return suspending(function* (row, run) {
      correlation.bind(row, run)
      const source = operator.open(run)
      let result: Value = false
      for (let rows = yield* source.next(1); rows !== undefined; rows = yield* source.next(BATCH_ROWS)) {
        const outcome = yield* search(row, rows, true, run)
        if (outcome === true) return true
        if (outcome === null) result = null
      }
      return result
    })
  }
  const hashing = hashingFor(test, shape, columns, builder)
  const holder = { name: 'the result of a subquery' }
  const load = remember(subplan, builder.createSlot(), (run) =>
    collect(operator, hashing, run.execution.memory.grantTo(holder), run),
  )
  return suspending(function* (row, run) {
    const candidates = yield* load(row, run)
    if (!(candidates instanceof Candidates) || candidates.rows.length === 0) return false
    if (hashing === undefined) return yield* search(row, candidates.rows, true, run)
    const key = hashing.outerKey(row, run)
    if (key !== null && candidates.keys.has(key)) return true
    // No row is equal, so what remains is to tell null from false.
    const doubtful = key === null ? candidates.rows : candidates.incomplete
    return doubtful.length === 0 ? false : yield* search(row, doubtful, null, run)
  })
}

/** The OR of `test` over some rows, which stops at true or at `enough`. */
function searcher(
  test: Evaluator,
  width: number,
): (outer: Row, rows: readonly Row[], enough: true | null, run: Run) => Task<Value> {
  return function* (outer, rows, enough, run) {
    const pair = outer.slice(0, width)
    let result: Value = false
    let steps = 0
    for (const row of rows) {
      for (let i = 0; i < row.length; i++) pair[width + i] = row[i] ?? null
      const outcome = test.suspends ? yield* test.evaluate(pair, run) : test.evaluate(pair, run)
      if (outcome === true || outcome === enough) return outcome
      if (outcome === null) result = null
      if (steps++ % BATCH_ROWS === 0 && run.execution.shouldPause()) yield PAUSE
    }
    return result
  }
}

function* collect(operator: Operator, hashing: Hashing | undefined, grant: Grant, run: Run): Task<Candidates> {
  const candidates = new Candidates()
  const source = operator.open(run)
  for (let rows = yield* source.next(BATCH_ROWS); rows !== undefined; rows = yield* source.next(BATCH_ROWS)) {
    for (const row of rows) {
      const key = hashing?.innerKey(row, run)
      if (key === null) candidates.incomplete.push(row)
      else if (key !== undefined) {
        if (candidates.keys.has(key)) continue
        candidates.keys.add(key)
      }
      candidates.rows.push(row)
      grant.require(sizeOfEntry(key ?? null, row))
    }
  }
  return candidates
}

/** Possible when the test is nothing but equalities between the outer row and the subquery's. */
function hashingFor(test: Expression, shape: RowShape, columns: Layout, builder: Compiler): Hashing | undefined {
  const inner = new Set(columns.map(({ id }) => id))
  const conjuncts = conjunctsOf(test)
  const pairs = conjuncts.flatMap((conjunct) => splitEquality(conjunct, inner) ?? [])
  if (pairs.length === 0 || pairs.length < conjuncts.length) return undefined
  const keyOf = (expressions: readonly Expression[], over: RowShape): Hashing['outerKey'] | undefined => {
    const functions = directFunctions(expressions.map((expression) => builder.expression(expression, over)))
    if (functions === undefined) return undefined
    const makeRow = rowMaker(functions)
    const readKey = keyReader(
      expressions.map(({ type }, position) => ({ type, position })),
      'no key',
    )
    return (row, run) => readKey(makeRow(row, run))
  }
  const outerKey = keyOf(
    pairs.map(({ outside }) => outside),
    shape,
  )
  const innerKey = keyOf(
    pairs.map(({ inside }) => inside),
    columns,
  )
  return outerKey && innerKey && { outerKey, innerKey }
}
