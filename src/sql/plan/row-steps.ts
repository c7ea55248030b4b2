/** Plans the relations that take one input row by row: computed columns, set-returning calls, DISTINCT and LIMIT. */
import type { Expression, Relation, SetCall } from '../bind/algebra.ts'
import { ownColumns } from '../bind/walk.ts'
import { foldKeys } from './aggregates.ts'
import { COSTS, costOfFirst, streaming } from './costs.ts'
import {
  columnIdOf,
  idsOf,
  isMovable,
  isVolatile,
  partition,
  readsAny,
  readsColumn,
  reference,
  substitute,
  withColumnsOf,
} from './expressions.ts'
import { fold, foldConjuncts } from './fold.ts'
import { outputsOf } from './outputs.ts'
import type { PlanNode } from './plan.ts'
import { asHint, columnsToMeet, expressionsOf, type Planner, type Request, requestFor } from './request.ts'
import { ASSUMED_ARRAY_LENGTH, countDistinct } from './selectivity.ts'
import { meet, Operands, projected } from './steps.ts'

type Of<K extends Relation['kind']> = Extract<Relation, { kind: K }>

/** For a LIMIT or OFFSET that is a parameter. */
const ASSUMED_PAGE_ROWS = 50
const ASSUMED_SERIES_ROWS = 1000

export function planCompute(planner: Planner, relation: Of<'compute'>, request: Request): PlanNode {
  const definitions = new Map(relation.computed.map(({ column, expression }) => [column.id, expression]))
  const canInline = (expression: Expression): boolean =>
    !readsColumn(expression, (id) => {
      const definition = definitions.get(id)
      return definition !== undefined && !isMovable(definition)
    })
  const [below, above] = partition(request.predicates, canInline)
  const sortsBelow = expressionsOf(request.order).every(canInline)
  const rest = { ...request, predicates: above, order: sortsBelow ? [] : request.order }
  const wanted = columnsToMeet(rest)
  const computed = relation.computed.filter(({ column, expression }) => wanted.has(column.id) || isVolatile(expression))
  const expressions = expressionsOf(computed).map(fold)
  const order = request.order.map((key) => ({ ...key, expression: substitute(key.expression, definitions) }))
  const input = planner.plan(relation.input, {
    needed: withColumnsOf(wanted, expressions),
    predicates: below.flatMap((predicate) => foldConjuncts(substitute(predicate, definitions))),
    order: sortsBelow ? foldKeys(order) : [],
    limit: !sortsBelow ? undefined : above.length === 0 ? request.limit : asHint(request.limit),
  })
  if (computed.length === 0) return meet(planner, input, rest)
  const passed = input.columns.filter(({ id }) => wanted.has(id))
  const columns = [...passed, ...computed.map(({ column }) => column)]
  return meet(planner, projected(input, [...passed.map(reference), ...expressions], columns), rest)
}

export function planExpand(planner: Planner, relation: Of<'expand'>, request: Request): PlanNode {
  const own = idsOf(ownColumns(relation))
  const canMove = (expression: Expression): boolean => !readsAny(expression, own) && !isVolatile(expression)
  const [below, above] = partition(request.predicates, canMove)
  const sortsBelow = expressionsOf(request.order).every(canMove)
  const rest = { ...request, predicates: above, order: sortsBelow ? [] : request.order }
  const calls = relation.calls.map((call) => ({ ...call, args: call.args.map(fold) }))
  const needed = withColumnsOf(
    columnsToMeet(rest),
    calls.flatMap(({ args }) => args),
  )
  const input = planner.plan(relation.input, { ...requestFor(needed, below), order: sortsBelow ? request.order : [] })
  const rowsEach = Math.max(...calls.map(rowsOfCall))
  const columns = [...input.columns, ...ownColumns(relation)]
  const estimate = streaming(input, rowsEach, input.rows * rowsEach)
  return meet(
    planner,
    { kind: 'expand', input, calls, numbered: relation.ordinality !== undefined, columns, ...estimate },
    rest,
  )
}

function rowsOfCall({ routine, args }: SetCall): number {
  if (routine.name !== 'generate_series') return ASSUMED_ARRAY_LENGTH
  const [start, stop, step = 1] = args.map((argument) => numberIn(argument) ?? Number.NaN)
  const rows = start === undefined || stop === undefined ? Number.NaN : (stop - start) / step + 1
  return Number.isFinite(rows) ? Math.max(1, rows) : ASSUMED_SERIES_ROWS
}

function numberIn(expression: Expression): number | undefined {
  return expression.kind === 'constant' && typeof expression.value === 'number' ? expression.value : undefined
}

export function planDistinct(planner: Planner, relation: Of<'distinct'>, request: Request): PlanNode {
  const keys = relation.on.map(fold)
  const own = idsOf(outputsOf(relation))
  const keyIds = new Set(keys.map(columnIdOf))
  const [below, above] = partition(
    request.predicates,
    (predicate) => !isVolatile(predicate) && !readsColumn(predicate, (id) => own.has(id) && !keyIds.has(id)),
  )
  const rest = { ...request, predicates: above }
  const wanted = columnsToMeet(rest)
  const limit = request.order.length === 0 ? asHint(request.limit) : undefined
  const operands = new Operands(
    planner,
    planner.plan(relation.input, { ...requestFor(withColumnsOf(wanted, keys), below), limit }),
  )
  const on = operands.columns(keys)
  const input = operands.input(wanted)
  const estimate = streaming(input, COSTS.hashProbe, countDistinct(keys, input.rows, planner.statistics))
  return meet(planner, { kind: 'distinct', input, on, columns: input.columns, ...estimate }, rest)
}

export function planLimit(planner: Planner, relation: Of<'limit'>, request: Request): PlanNode {
  const count = relation.count && fold(relation.count)
  const offset = relation.offset && fold(relation.offset)
  const tieKeys = relation.ties && foldKeys(relation.ties)
  const isCounted = count !== undefined && !(count.kind === 'constant' && count.value === null)
  const countRows = isCounted ? (numberIn(count) ?? ASSUMED_PAGE_ROWS) : Number.POSITIVE_INFINITY
  const takenRows = Math.max(1, countRows + (offset ? (numberIn(offset) ?? ASSUMED_PAGE_ROWS) : 0))
  const terms = [count, offset].filter((term) => term !== undefined)
  const limit = isCounted
    ? { rows: takenRows, bound: tieKeys === undefined && terms.every(isMovable) ? terms : [] }
    : undefined
  const wanted = columnsToMeet(request)
  const needed = tieKeys ? withColumnsOf(wanted, expressionsOf(tieKeys)) : wanted
  const operands = new Operands(planner, planner.plan(relation.input, { ...requestFor(needed), limit }))
  const ties = tieKeys && operands.sortColumns(tieKeys)
  const input = operands.input(wanted)
  const rows = Math.max(1, Math.min(input.rows, countRows))
  const estimate = { rows, startupCost: input.startupCost, cost: costOfFirst(input, takenRows) }
  return meet(planner, { kind: 'limit', input, count, offset, ties, columns: input.columns, ...estimate }, request)
}
