/** Makes the steps that go on top of any plan: filters, projections and sorts. */
import { required } from '../../context/invariant.ts'
import type { Column, Expression, Selection, SortKey } from '../bind/algebra.ts'
import { isSameExpression } from '../bind/walk.ts'
import { COSTS, sorting, streaming } from './costs.ts'
import {
  allOf,
  type ColumnSet,
  columnIdOf,
  idsOf,
  isMovable,
  isVolatile,
  readsAny,
  reference,
  withoutRelabel,
} from './expressions.ts'
import type { Layout, PlanNode, ScanPlan, SortColumn } from './plan.ts'
import { expressionsOf, type Planner, type Request, requestFor } from './request.ts'
import { selectivityOfAll } from './selectivity.ts'

/** Does on top of a plan whatever part of a request could not be passed down into it. */
export function meet(planner: Planner, input: PlanNode, request: Request): PlanNode {
  return sorted(planner, filtered(planner, input, request.predicates), request)
}

export function noRows(columns: Layout): PlanNode {
  return { kind: 'values', tuples: [], columns, rows: 1, startupCost: 0, cost: 0 }
}

export function isImpossible(predicates: readonly Expression[]): boolean {
  return predicates.some((predicate) => predicate.kind === 'constant' && predicate.value !== true)
}

export function filtered(planner: Planner, input: PlanNode, predicates: readonly Expression[]): PlanNode {
  const predicate = allOf(predicates)
  if (predicate === undefined) return input
  const { columns } = input
  if (isImpossible(predicates)) return noRows(columns)
  const rows = input.rows * selectivityOfAll(predicates, idsOf(columns), planner.statistics)
  return { kind: 'filter', input, predicate, columns, ...streaming(input, predicates.length * COSTS.expression, rows) }
}

export function sorted(planner: Planner, input: PlanNode, { needed, order, limit }: Request): PlanNode {
  if (order.length === 0) return input
  const available = idsOf(input.columns)
  const varying = order.filter(({ expression }) => readsAny(expression, available) || !isMovable(expression))
  if (varying.length === 0) return input
  const operands = new Operands(planner, input)
  const keys = operands.sortColumns(varying)
  return sortedBy(operands.input(needed), keys, limit)
}

export function sortedBy(input: PlanNode, keys: readonly SortColumn[], limit?: Request['limit']): PlanNode {
  const bound = limit?.bound ?? []
  const estimate = sorting(input, bound.length > 0 ? limit?.rows : undefined)
  return keys.length === 0 ? input : { kind: 'sort', input, keys, bound, columns: input.columns, ...estimate }
}

export function projected(input: PlanNode, expressions: readonly Expression[], columns: Layout): PlanNode {
  const merged = input.kind === 'project' ? mergeProjections(expressions, input) : undefined
  if (input.kind === 'project' && merged !== undefined) return projected(input.input, merged, columns)
  return { kind: 'project', input, expressions, columns, ...streaming(input, expressions.length * COSTS.expression) }
}

/** Picking columns from a projection is a projection, provided that no work is repeated and no side effect lost. */
function mergeProjections(
  picks: readonly Expression[],
  inner: { readonly expressions: readonly Expression[]; readonly columns: Layout },
): Expression[] | undefined {
  const positions = picks.map((pick) => positionIn(inner.columns, pick))
  if (positions.includes(-1)) return undefined
  const isSafe = inner.expressions.every((expression, position) => {
    if (expression.kind === 'column' || expression.kind === 'constant') return true
    const first = positions.indexOf(position)
    return first < 0 ? !isVolatile(expression) : first === positions.lastIndexOf(position)
  })
  return isSafe ? positions.map((position) => required(inner.expressions[position], 'a projected column')) : undefined
}

function positionIn(layout: Layout, expression: Expression): number {
  const bare = withoutRelabel(expression)
  return bare.kind === 'column' ? layout.findIndex(({ id }) => id === bare.id) : -1
}

/** A plan whose rows hold these columns' values and no others, for a consumer that reads by position. */
export function arranged(input: PlanNode, columns: Layout): PlanNode {
  if (input.columns.length === columns.length && columns.every(({ id }, i) => input.columns[i]?.id === id)) return input
  const node = projected(input, columns.map(reference), columns)
  if (node.kind !== 'project') return node
  const below = node.input
  const picked = node.expressions.flatMap((expression) => below.columns[positionIn(below.columns, expression)] ?? [])
  if (picked.length < columns.length) return node
  if (below.kind === 'hashJoin' || below.kind === 'loopJoin') return { ...below, columns: picked }
  if (below.kind === 'scan' && canDecode(below, picked)) return { ...below, columns: picked }
  const isIdentity = picked.length === below.columns.length && picked.every((column, i) => column === below.columns[i])
  return isIdentity ? below : node
}

/** A scan can give its columns in any order, as long as its filter finds its own, and the row's key is not among them. */
function canDecode({ source, filter }: ScanPlan, columns: Layout): boolean {
  const dropped = idsOf(source.columns.filter((column) => !columns.includes(column)))
  return !columns.includes(source.rowKey) && (filter === undefined || !readsAny(filter, dropped.add(source.rowKey.id)))
}

export function planSelection(planner: Planner, { relation, columns }: Selection, request?: Request): PlanNode {
  return arranged(planner.plan(relation, request ?? requestFor(idsOf(columns))), columns)
}

/** Gathers the expressions that a step takes as columns, and computes below it those that are not columns yet. */
export class Operands {
  readonly #planner: Planner
  readonly #input: PlanNode
  readonly #reused = new Set<Column>()
  readonly #computed: { readonly column: Column; readonly expression: Expression }[] = []

  constructor(planner: Planner, input: PlanNode) {
    this.#planner = planner
    this.#input = input
  }

  column(expression: Expression): Column {
    const id = columnIdOf(expression)
    const existing = this.#input.columns.find((column) => column.id === id)
    if (existing !== undefined) {
      this.#reused.add(existing)
      return existing.type === expression.type ? existing : { ...existing, type: expression.type }
    }
    const same = this.#computed.find((other) => isSameExpression(other.expression, expression))
    if (same !== undefined && !isVolatile(expression)) return same.column
    const column = this.#planner.createColumn(expression.type)
    this.#computed.push({ column, expression })
    return column
  }

  columns(expressions: readonly Expression[]): Column[] {
    return expressions.map((expression) => this.column(expression))
  }

  sortColumns(keys: readonly SortKey[]): SortColumn[] {
    return keys.map(({ expression, descending, nullsFirst }) => ({
      column: this.column(expression),
      descending,
      nullsFirst,
    }))
  }

  /** The input with all those columns, and those of `kept` that it has. */
  input(kept: ColumnSet): PlanNode {
    if (this.#computed.length === 0) return this.#input
    const passed = this.#input.columns.filter((column) => kept.has(column.id) || this.#reused.has(column))
    return projected(
      this.#input,
      [...passed.map(reference), ...expressionsOf(this.#computed)],
      [...passed, ...this.#computed.map(({ column }) => column)],
    )
  }
}
