/** Plans UNION, INTERSECT and EXCEPT, and WITH queries. */
import { required } from '../../context/invariant.ts'
import type { Expression, Relation, Selection } from '../bind/algebra.ts'
import { visit } from '../bind/walk.ts'
import { blocking, COSTS, streaming } from './costs.ts'
import { idsOf, isMovable, partition, reference, substitute } from './expressions.ts'
import { foldConjuncts } from './fold.ts'
import type { Layout, PlanNode } from './plan.ts'
import { columnsToMeet, type Limit, type Planner, type Request } from './request.ts'
import { meet, planSelection } from './steps.ts'

type Of<K extends Relation['kind']> = Extract<Relation, { kind: K }>

const ASSUMED_ROUNDS = 10

export function planSetOperation(planner: Planner, relation: Of<'setOperation'>, request: Request): PlanNode {
  const { operator, all } = relation
  const [below, above] = partition(request.predicates, isMovable)
  const rest = { ...request, predicates: above }
  const isAppend = operator === 'union' && all
  const wanted = columnsToMeet(rest)
  const columns = relation.columns.filter(({ id }) => !isAppend || wanted.has(id))
  const limit = isAppend && above.length === 0 && request.order.length === 0 ? request.limit : undefined
  const left = planSide(planner, relation.left, relation.columns, { columns, predicates: below, limit })
  const right = planSide(planner, relation.right, relation.columns, { columns, predicates: below, limit })
  const both = { rows: left.rows + right.rows, startupCost: left.startupCost, cost: left.cost + right.cost }
  if (operator !== 'union') {
    const estimate = blocking(both, COSTS.hashInsert, left.rows)
    return meet(planner, { kind: 'setOperation', operator, all, left, right, columns, ...estimate }, rest)
  }
  const inputs = [left, right].flatMap((side) => (side.kind === 'append' ? side.inputs : [side]))
  const input: PlanNode = { kind: 'append', inputs, columns, ...both }
  if (all) return meet(planner, input, rest)
  return meet(planner, { kind: 'distinct', input, on: columns, columns, ...streaming(input, COSTS.hashInsert) }, rest)
}

/** In terms of the set operation's own columns. */
interface SideRequest {
  readonly columns: Layout
  readonly predicates: readonly Expression[]
  readonly limit: Limit | undefined
}

function planSide(planner: Planner, side: Selection, outputs: Layout, request: SideRequest): PlanNode {
  const renamed = new Map(
    outputs.map(({ id }, i) => [id, reference(required(side.columns[i], 'a column on each side'))]),
  )
  const columns = side.columns.filter((_, i) => request.columns.some((column) => column === outputs[i]))
  const predicates = request.predicates.flatMap((predicate) => foldConjuncts(substitute(predicate, renamed)))
  const sideRequest = { needed: idsOf(columns), predicates, order: [], limit: request.limit }
  return planSelection(planner, { relation: side.relation, columns }, sideRequest)
}

export function planWith(planner: Planner, relation: Of<'with'>, request: Request): PlanNode {
  const tables = relation.tables.map(({ id, name, query }) => {
    const plan = planSelection(planner, query)
    planner.tableRows.set(id, plan.rows)
    return { id, name, plan, writes: writes(query.relation) }
  })
  const input = planner.plan(relation.input, request)
  const cost = tables.reduce((sum, { plan }) => sum + plan.cost, input.cost)
  return { kind: 'with', tables, input, columns: input.columns, rows: input.rows, startupCost: input.startupCost, cost }
}

function writes(relation: Relation): boolean {
  let found = false
  visit(relation, {
    relation({ kind }: Relation): void {
      found ||= kind === 'insert' || kind === 'update' || kind === 'delete' || kind === 'merge'
    },
  })
  return found
}

export function planRecursive(planner: Planner, relation: Of<'recursive'>): PlanNode {
  const { id, all, columns } = relation
  const initial = planSelection(planner, relation.initial)
  planner.tableRows.set(id, initial.rows)
  const step = planSelection(planner, relation.step)
  const rows = initial.rows + ASSUMED_ROUNDS * step.rows
  const cost = initial.cost + ASSUMED_ROUNDS * step.cost
  return { kind: 'recursive', id, all, initial, step, columns, rows, startupCost: initial.startupCost, cost }
}
