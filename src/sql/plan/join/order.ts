/**
 * Searches for the cheapest order in which to add a join's inputs, one at a time. It keeps the best way
 * to each set of inputs, and only the most promising sets of each size: all of them for a small join,
 * and just one for a very large join.
 */

import type { Expression } from '../../bind/algebra.ts'
import { findsByKey } from '../access/usable-index.ts'
import { COSTS, costOfFirst } from '../costs.ts'
import type { Estimate, PlanNode } from '../plan.ts'
import type { InputSet, JoinInput, Link } from './graph.ts'
import type { InputPlans } from './input-plans.ts'

/** About how many extensions one search may try. */
const SEARCH_BUDGET = 2500
/** A larger join chooses only among the next few inputs, in the order written. */
const MAX_FREE_INPUTS = 100
const NEXT_INPUTS = 8
/** So that between equals the rows come in the order of the left side. */
const SWAP_COST = 50
/**
 * A loop that reads all of its inner side again is charged for at least this many outer rows. An estimate of one row is
 * often just the product of several guesses, and if it is wrong such a loop takes quadratic time, where a hash join never does.
 */
const LEAST_RESCANS = 20

export interface Addition {
  readonly input: JoinInput
  readonly type: JoinInput['type']
  /** A swapped hash join hashes what was joined before, and streams the new input past it. */
  readonly method: 'first' | 'loop' | 'hash' | 'swapped hash'
  readonly plan: PlanNode
  readonly on: readonly Link[]
  /** Conditions on the result, which see the nulls that a left join adds. */
  readonly after: readonly Expression[]
}

export interface JoinOrder extends Estimate {
  readonly joined: InputSet
  readonly previous: JoinOrder | undefined
  readonly addition: Addition
}

export interface SearchGoal {
  readonly limitRows: number | undefined
  /** Allows only the joins that keep the first input's order. */
  readonly keepsOrder: boolean
}

export function startWith(input: JoinInput, plan: PlanNode): JoinOrder {
  const addition: Addition = { input, type: 'inner', method: 'first', plan, on: [], after: [] }
  const { rows, startupCost, cost } = plan
  return { joined: input.bit, previous: undefined, addition, rows, startupCost, cost }
}

export function searchOrder(
  inputs: readonly JoinInput[],
  starts: readonly JoinOrder[],
  plans: InputPlans,
  goal: SearchGoal,
): JoinOrder | undefined {
  const width = Math.max(1, Math.floor(SEARCH_BUDGET / inputs.length ** 2))
  // Rows count as well as cost, since each of them has the remaining joins still to go through.
  const promise = (order: JoinOrder): number => costOfFirst(order, goal.limitRows) + order.rows * COSTS.seek
  let orders = [...starts]
  let waiting = inputs
  for (let size = 1; size < inputs.length; size++) {
    const best = new Map<InputSet, JoinOrder>()
    if (orders.length > width) orders = orders.sort((left, right) => promise(left) - promise(right)).slice(0, width)
    for (const order of orders) {
      if (inputs.length > MAX_FREE_INPUTS) waiting = waiting.filter((input) => input !== order.addition.input)
      const candidates = waiting.length > MAX_FREE_INPUTS ? waiting.slice(0, NEXT_INPUTS) : waiting
      for (const extended of extensionsOf(order, candidates, plans, goal)) {
        const rival = best.get(extended.joined)
        if (rival === undefined || costOfFirst(extended, goal.limitRows) < costOfFirst(rival, goal.limitRows)) {
          best.set(extended.joined, extended)
        }
      }
    }
    orders = [...best.values()]
  }
  return orders[0]
}

/** Cross products are tried only when nothing is linked, or with an input of one row. */
function extensionsOf(
  order: JoinOrder,
  inputs: readonly JoinInput[],
  plans: InputPlans,
  goal: SearchGoal,
): JoinOrder[] {
  const missing = ~order.joined
  const ready = inputs
    .filter((input) => (input.bit & missing) !== 0n && ((input.requires & missing) === 0n || plans.unique(input)))
    .map((input) => ({ input, links: linksAt(input, missing) }))
  const linked = ready.filter(
    ({ input, links }) => links.length > 0 || input.lateral !== 0n || plans.alone(input).rows <= 1,
  )
  return (linked.length > 0 ? linked : ready).flatMap(({ input, links }) => extend(order, input, links, plans, goal))
}

/** The links that adding `input` completes, without those that the others imply. */
function linksAt(input: JoinInput, missing: InputSet): Link[] {
  const links = input.links.filter(({ inputs }) => (inputs & missing) === input.bit)
  return links.filter(
    ({ clique }, i) => clique === undefined || links.findIndex((link) => link.clique === clique) === i,
  )
}

function extend(
  order: JoinOrder,
  input: JoinInput,
  links: readonly Link[],
  plans: InputPlans,
  goal: SearchGoal,
): JoinOrder[] {
  // A semi join that comes before what it reads is an inner join with the distinct values of its keys.
  const early = (input.requires & ~order.joined) === 0n ? undefined : plans.unique(input)
  const type = early ? 'inner' : input.type
  const plan = early ?? plans.alone(input)
  const on = links.filter(({ owner }) => type === 'inner' || owner === input)
  const after = links.filter((link) => !on.includes(link)).map(({ expression }) => expression)
  const pairs = order.rows * plan.rows * plans.selectivity(on)
  const rows = Math.max(1, joinedRows(type, order.rows, pairs) * 0.5 ** after.length)
  const options: JoinOrder[] = []
  const offer = (method: Addition['method'], inner: PlanNode, startupCost: number, cost: number): void => {
    const addition = { input, type, method, plan: inner, on, after }
    options.push({ joined: order.joined | input.bit, previous: order, addition, rows, startupCost, cost: cost + rows })
  }
  if (input.lateral === 0n) {
    const hasKeys = on.some((link) => plans.keyOf(link, input) !== undefined)
    const base = order.cost + plan.cost + (hasKeys ? pairs : order.rows * plan.rows) * COSTS.comparison
    const building = plan.rows * COSTS.hashInsert
    // A hash join that spills loses its order, and one without keys never spills.
    if (!goal.keepsOrder || !hasKeys) {
      offer('hash', plan, order.startupCost + plan.cost + building, base + building + order.rows * COSTS.hashProbe)
    }
    if (!goal.keepsOrder && (type === 'inner' || type === 'left')) {
      const swapped = SWAP_COST + order.rows * COSTS.hashInsert
      offer('swapped hash', plan, plan.startupCost + order.cost + swapped, base + swapped + plan.rows * COSTS.hashProbe)
    }
  }
  const probe = early ? undefined : plans.probe(input, on)
  if (probe !== undefined) {
    const costPerRow = costOfFirst(probe, type === 'semi' || type === 'anti' ? 1 : undefined)
    const isRescan = input.lateral === 0n && probe.cost >= plan.cost && !givesOneRow(order)
    const loops = isRescan ? Math.max(order.rows, LEAST_RESCANS) : order.rows
    offer('loop', probe, order.startupCost, order.cost + loops * costPerRow)
  }
  return options
}

/** Whether that is certain, as for a look-up by a unique key. */
function givesOneRow({ previous, addition: { plan } }: JoinOrder): boolean {
  if (previous !== undefined) return false
  if (plan.kind !== 'scan')
    return plan.kind === 'values' ? plan.tuples.length <= 1 : plan.kind === 'aggregate' && plan.groups.length === 0
  return (
    plan.rows <= 1 &&
    plan.paths.length > 0 &&
    plan.paths.every(({ index, ranges }) => ranges.every(({ matches }) => findsByKey(index, matches)))
  )
}

function joinedRows(type: JoinInput['type'], leftRows: number, pairs: number): number {
  switch (type) {
    case 'inner':
      return pairs
    case 'left':
      return Math.max(leftRows, pairs)
    case 'semi':
      return Math.min(leftRows, pairs)
    case 'anti':
      return Math.max(leftRows / 10, leftRows - pairs)
  }
}
