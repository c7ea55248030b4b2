/** Plans a tree of joins: finds an order for its inputs, and makes the steps that follow it. */
import { required } from '../../../context/invariant.ts'
import type { Expression, Relation } from '../../bind/algebra.ts'
import { freeColumns } from '../../bind/walk.ts'
import { COSTS, costOfFirst, sorting } from '../costs.ts'
import { allOf, type ColumnSet, idsOf, isMovable, splitEquality, withColumnsOf } from '../expressions.ts'
import { foldConjuncts } from '../fold.ts'
import type { Estimate, JoinType, PlanNode } from '../plan.ts'
import { asHint, columnsToMeet, expressionsOf, type Planner, type Request, requestFor } from '../request.ts'
import { filtered, meet, Operands } from '../steps.ts'
import { type Join, JoinGraph, strengthen } from './graph.ts'
import { InputPlans } from './input-plans.ts'
import { type JoinOrder, searchOrder, startWith } from './order.ts'

export function planJoin(planner: Planner, relation: Relation, request: Request): PlanNode {
  if (relation.kind === 'join' && strengthen(relation, request.predicates).type === 'full') {
    return meet(planner, planFullJoin(planner, relation, columnsToMeet(request)), request)
  }
  const graph = new JoinGraph(relation, request.predicates)
  const rest = { ...request, predicates: graph.last }
  const wanted = columnsToMeet(rest)
  const needed = new Set([...wanted, ...graph.linkColumns])
  const plans = new InputPlans(planner, graph, needed)
  const starts = graph.inputs.flatMap((input) => {
    const plan = input.type === 'inner' && input.lateral === 0n ? plans.alone(input) : plans.unique(input)
    return plan === undefined ? [] : [startWith(input, plan)]
  })
  const limitRows = request.limit?.rows
  const isSorted = request.order.length > 0
  const goal = { limitRows: isSorted ? undefined : limitRows, keepsOrder: false }
  const cheapest = required(searchOrder(graph.inputs, starts, plans, goal), 'an order for a join')
  const start = isSorted && !planner.isHurried ? orderedStart(planner, graph, needed, request) : undefined
  const ordered = start && searchOrder(graph.inputs, [start], plans, { limitRows, keepsOrder: true })
  if (ordered !== undefined && costOfFirst(ordered, limitRows) < sorting(cheapest, limitRows).cost) {
    return filtered(planner, assemble(planner, ordered, wanted), graph.last)
  }
  return meet(planner, assemble(planner, cheapest, wanted), rest)
}

/** If the order is that of one input, the join can start from that input in order, and stop early. */
function orderedStart(
  planner: Planner,
  graph: JoinGraph,
  needed: ColumnSet,
  { order, limit }: Request,
): JoinOrder | undefined {
  const keys = expressionsOf(order)
  const read = keys.reduce((inputs, key) => inputs | graph.inputsRead(key), 0n)
  const input = graph.inputs.find(({ bit, type, lateral }) => bit === read && type === 'inner' && lateral === 0n)
  if (input === undefined || !keys.every(isMovable)) return undefined
  return startWith(
    input,
    planner.plan(input.relation, { needed, predicates: input.predicates, order, limit: asHint(limit) }),
  )
}

function assemble(planner: Planner, order: JoinOrder, wanted: ColumnSet): PlanNode {
  const { input, type, method, plan, on, after } = order.addition
  if (order.previous === undefined) return plan
  const kept = after.length === 0 ? wanted : withColumnsOf(wanted, after)
  const conditions = on.map(({ expression }) => expression)
  const read = withColumnsOf(input.lateral === 0n ? kept : [...kept, ...freeColumns(input.relation)], conditions)
  const left = assemble(planner, order.previous, read)
  const { rows, startupCost, cost } = order
  const estimate = { rows, startupCost, cost }
  let join: PlanNode
  if (method === 'loop') {
    const columns = [...left.columns, ...plan.columns].filter(({ id }) => kept.has(id))
    join = { kind: 'loopJoin', type, left, right: plan, columns, ...estimate }
  } else if (method === 'hash') join = hashJoin(planner, { type, left, right: plan, conditions }, kept, estimate)
  else
    join = hashJoin(
      planner,
      { type: type === 'left' ? 'right' : type, left: plan, right: left, conditions },
      kept,
      estimate,
    )
  return filtered(planner, join, after)
}

interface Sides {
  readonly type: JoinType
  readonly left: PlanNode
  readonly right: PlanNode
  readonly conditions: readonly Expression[]
}

function hashJoin(planner: Planner, sides: Sides, kept: ColumnSet, estimate: Estimate): PlanNode {
  const leftIds = idsOf(sides.left.columns)
  const rightIds = idsOf(sides.right.columns)
  const keys = sides.conditions.map((condition) => {
    const key = splitEquality(condition, rightIds)
    const mirrored = key ?? splitEquality(condition, leftIds)
    return key ?? (mirrored && { inside: mirrored.outside, outside: mirrored.inside })
  })
  const condition = allOf(sides.conditions.filter((_, i) => keys[i] === undefined))
  const leftOperands = new Operands(planner, sides.left)
  const rightOperands = new Operands(planner, sides.right)
  const leftKeys = leftOperands.columns(keys.flatMap((key) => key?.outside ?? []))
  const rightKeys = rightOperands.columns(keys.flatMap((key) => key?.inside ?? []))
  const read = withColumnsOf(kept, [condition])
  const left = leftOperands.input(read)
  const right = rightOperands.input(read)
  const columns = [...left.columns, ...right.columns].filter(({ id }) => kept.has(id))
  return { kind: 'hashJoin', type: sides.type, left, right, leftKeys, rightKeys, condition, columns, ...estimate }
}

function planFullJoin(planner: Planner, join: Join, wanted: ColumnSet): PlanNode {
  const conditions = foldConjuncts(join.on)
  const request = requestFor(withColumnsOf(wanted, conditions))
  const left = planner.plan(join.left, request)
  const right = planner.plan(join.right, request)
  const startupCost = right.cost + right.rows * COSTS.hashInsert
  const cost = startupCost + left.cost + left.rows * COSTS.hashProbe
  const estimate = { rows: Math.max(left.rows, right.rows), startupCost, cost }
  return hashJoin(planner, { type: 'full', left, right, conditions }, wanted, estimate)
}
