/** The operators that keep nothing: values, filter, project, limit and append. */

import type { Condition } from '../../../context/conditions.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { isTask, PAUSE, type Task } from '../../../context/task.ts'
import type { Expression } from '../../bind/algebra.ts'
import type { NodeOf } from '../../plan/plan.ts'
import { canBeLarge } from '../../types/size.ts'
import type { Row, Value } from '../../types/type.ts'
import { attempt, directFunctions, evaluate, evaluateAll, rowMaker } from '../compile/evaluate.ts'
import { BATCH_ROWS, type Builder, type Evaluator, type Operator, type RowSource, type Run } from '../operator.ts'
import { Batch, type Bulk, bulkOf } from '../rows/batch.ts'
import { type Comparator, rowComparator } from '../rows/comparator.ts'
import { Pacer } from '../rows/pacer.ts'
import { type Demand, forward, type Producer, ProducerSource, StepSource, sourceOf } from '../rows/sources.ts'

const NO_ROW: Row = []

type Tuple = readonly Expression[]
type RowMaker = (row: Row, run: Run) => Row

export function buildValues({ tuples, columns }: NodeOf<'values'>, builder: Builder): Operator {
  const compiled = new Map<Tuple, Evaluator[]>()
  const compile = (tuple: Tuple): Evaluator[] => {
    const evaluators = compiled.get(tuple) ?? tuple.map((expression) => builder.expression(expression, []))
    compiled.set(tuple, evaluators)
    return evaluators
  }
  const makers = tuples.flatMap((tuple) => {
    const maker = parameterCopier(tuple) ?? plainMaker(tuple)
    if (maker !== undefined) return maker
    const functions = directFunctions(compile(tuple))
    return functions === undefined ? [] : rowMaker(functions)
  })
  if (makers.length === tuples.length) {
    const bulk = bulkOf(columns)
    return {
      open(run: Run): RowSource {
        let next = 0
        return sourceOf(() => makers[next++]?.(NO_ROW, run), bulk, run.execution)
      },
      single: makers.length <= 1 ? (run) => makers[0]?.(NO_ROW, run) : undefined,
    }
  }
  const rows = tuples.map(compile)
  function* produce(run: Run): Producer {
    for (const evaluators of rows) {
      yield [yield* evaluateAll(evaluators, NO_ROW, run)]
      if (run.execution.shouldPause()) yield PAUSE
    }
  }
  return { open: (run) => new ProducerSource(() => produce(run)) }
}

/** A tuple of consecutive parameters, as a bulk INSERT has, is a slice of the statement's. */
function parameterCopier(tuple: Tuple): RowMaker | undefined {
  const [first] = tuple
  if (first?.kind !== 'parameter') return undefined
  const start = first.index
  const end = start + tuple.length
  if (!tuple.every((item, i) => item.kind === 'parameter' && item.index === start + i)) return undefined
  return (_row, run) => run.execution.parameters.slice(start, end)
}

/** Constants and parameters are not worth compiling one by one, which a long list would take long over. */
function plainMaker(tuple: Tuple): RowMaker | undefined {
  if (!tuple.every((item) => item.kind === 'constant' || item.kind === 'parameter')) return undefined
  return (_row, { execution }) =>
    tuple.map((item) => (item.kind === 'constant' ? item.value : (execution.parameters[item.index] ?? null)))
}

export function filterOperator(input: Operator, predicate: Evaluator): Operator {
  const { single } = input
  return {
    open: (run) =>
      new StepSource(filterBatch, { source: input.open(run), predicate, run, pacer: new Pacer(run.execution) }),
    single:
      single === undefined || predicate.suspends
        ? undefined
        : (run) => {
            const row = single(run)
            return row !== undefined && predicate.evaluate(row, run) === true ? row : undefined
          },
  }
}

function* filterBatch(
  { source, predicate, run, pacer }: { source: RowSource; predicate: Evaluator; run: Run; pacer: Pacer },
  wanted: number,
): Task<Row[] | undefined> {
  for (let rows = yield* source.next(wanted); rows !== undefined; rows = yield* source.next(wanted)) {
    const kept: Row[] = []
    for (const row of rows) {
      let verdict = attempt(predicate, row, run)
      if (verdict === undefined && predicate.suspends) verdict = yield* predicate.evaluate(row, run)
      if (verdict === true) kept.push(row)
      if (pacer.isDue()) yield PAUSE
    }
    if (kept.length > 0) return kept
  }
  return undefined
}

interface Projection {
  readonly source: RowSource
  readonly evaluators: readonly Evaluator[]
  /** Set when no expression suspends. */
  readonly makeRow: ((row: Row, run: Run) => Row) | undefined
  readonly run: Run
  readonly pacer: Pacer
}

function* projectBatch(
  { source, evaluators, makeRow, run, pacer }: Projection,
  wanted: number,
): Task<Row[] | undefined> {
  const rows = yield* source.next(wanted)
  if (rows === undefined) return undefined
  let position = 0
  for (const row of rows) {
    rows[position++] = makeRow ? makeRow(row, run) : yield* evaluateAll(evaluators, row, run)
    if (pacer.isDue()) yield PAUSE
  }
  return rows
}

/** A projection that computes values which may be large. It may take several batches to get through one of its input's. */
class GrowingProjection implements RowSource {
  readonly #projection: Projection
  readonly #batch: Batch
  #input: Row[] = []
  #taken = 0

  constructor(projection: Projection, bulk: Bulk) {
    this.#projection = projection
    this.#batch = new Batch(bulk, projection.run.execution)
  }

  *next(wanted: number): Task<Row[] | undefined> {
    const { source, evaluators, makeRow, run, pacer } = this.#projection
    if (this.#taken === this.#input.length) {
      this.#input = (yield* source.next(wanted)) ?? []
      this.#taken = 0
    }
    const batch = this.#batch
    for (let isFull = false; !isFull && this.#taken < this.#input.length; ) {
      const row = this.#input[this.#taken++] ?? NO_ROW
      isFull = batch.add(makeRow ? makeRow(row, run) : yield* evaluateAll(evaluators, row, run), wanted)
      if (pacer.isDue()) yield PAUSE
    }
    return batch.length === 0 ? undefined : batch.take()
  }
}

export function buildProject(node: NodeOf<'project'>, builder: Builder): Operator {
  const input = builder.operator(node.input)
  const evaluators = node.expressions.map((expression) => builder.expression(expression, node.input.columns))
  const functions = directFunctions(evaluators)
  const makeRow = functions && rowMaker(functions)
  const inputIds = new Set(node.input.columns.map(({ id }) => id))
  const isPassedOn = (value: Expression): boolean => value.kind === 'column' && inputIds.has(value.id)
  const bulk = node.expressions.some((value) => canBeLarge(value.type) && !isPassedOn(value))
    ? bulkOf(node.columns)
    : undefined
  const { single, singleWrite } = input
  return {
    open(run: Run): RowSource {
      const projection = { source: input.open(run), evaluators, makeRow, run, pacer: new Pacer(run.execution) }
      return bulk ? new GrowingProjection(projection, bulk) : new StepSource(projectBatch, projection)
    },
    single:
      single &&
      makeRow &&
      ((run) => {
        const row = single(run)
        return row && makeRow(row, run)
      }),
    singleWrite:
      singleWrite &&
      makeRow &&
      ((run) => {
        const row = singleWrite(run)
        return isTask(row) ? projectLater(row, makeRow, run) : row && makeRow(row, run)
      }),
  }
}

function* projectLater(
  input: Task<Row | undefined>,
  makeRow: (row: Row, run: Run) => Row,
  run: Run,
): Task<Row | undefined> {
  const row = yield* input
  return row && makeRow(row, run)
}

export function buildAppend(node: NodeOf<'append'>, builder: Builder): Operator {
  const inputs = node.inputs.map((input) => builder.operator(input))
  function* produce(run: Run, demand: Demand): Producer {
    for (const input of inputs) yield* forward(input.open(run), demand)
  }
  return { open: (run) => new ProducerSource((demand) => produce(run, demand)) }
}

export function buildLimit(node: NodeOf<'limit'>, builder: Builder): Operator {
  const input = builder.operator(node.input)
  const count = node.count && builder.expression(node.count, [])
  const offset = node.offset && builder.expression(node.offset, [])
  const compareTies = node.ties && rowComparator(node.columns, node.ties)
  function* produce(run: Run, demand: Demand): Producer {
    const first = offset ? yield* evaluate(offset, NO_ROW, run) : null
    let skipping = rowCount(first, 'OFFSET', 'invalid_row_count_in_result_offset_clause') ?? 0
    const most = count ? yield* evaluate(count, NO_ROW, run) : null
    let remaining = rowCount(most, 'LIMIT', 'invalid_row_count_in_limit_clause') ?? Number.POSITIVE_INFINITY
    if (remaining === 0) return
    const source = input.open(run)
    while (skipping > 0) {
      const rows = yield* source.next(Math.min(skipping, BATCH_ROWS))
      if (rows === undefined) return
      skipping -= rows.length
    }
    let last: Row | undefined
    while (remaining > 0) {
      const rows = yield* source.next(Math.min(remaining, demand.wanted))
      if (rows === undefined) return
      remaining -= rows.length
      if (compareTies) last = rows.at(-1)?.slice()
      yield rows
    }
    if (compareTies && last) yield* produceTies(source, last, compareTies)
  }
  return { open: (run) => new ProducerSource((demand) => produce(run, demand)) }
}

function rowCount(value: Value, clause: string, condition: Condition): number | undefined {
  if (value === null) return undefined
  if (Number(value) < 0) throw sqlError(condition, `${clause} must not be negative`)
  return Number(value)
}

function* produceTies(source: RowSource, last: Row, compare: Comparator): Producer {
  for (;;) {
    const row = (yield* source.next(1))?.[0]
    if (row === undefined || compare(last, row) !== 0) return
    yield [row]
  }
}
