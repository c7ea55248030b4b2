/** The ways to read each input of a join, planned when the search first asks for them. */
import type { Expression, Relation } from '../../bind/algebra.ts'
import { blocking, COSTS } from '../costs.ts'
import {
  type ColumnSet,
  columnIdOf,
  type Equality,
  hasSubquery,
  isVolatileRelation,
  splitEquality,
} from '../expressions.ts'
import type { PlanNode } from '../plan.ts'
import { type Planner, requestFor } from '../request.ts'
import { countDistinct, selectivityOfAll } from '../selectivity.ts'
import { Operands } from '../steps.ts'
import type { JoinGraph, JoinInput, Link } from './graph.ts'

interface Known {
  readonly alone: PlanNode
  readonly keys: ReadonlyMap<Link, Equality | undefined>
  readonly unique: PlanNode | undefined
  readonly probes: Map<string, PlanNode | undefined>
}

export class InputPlans {
  readonly #planner: Planner
  readonly #graph: JoinGraph
  readonly #needed: ColumnSet
  readonly #known = new Map<JoinInput, Known>()
  readonly #selectivities = new Map<Link, number>()

  constructor(planner: Planner, graph: JoinGraph, needed: ColumnSet) {
    this.#planner = planner
    this.#graph = graph
    this.#needed = needed
    // Planning an input makes its columns known to the statistics, which every link's estimate needs.
    for (const input of graph.inputs) this.#of(input)
  }

  /** The input with its own conditions. */
  alone(input: JoinInput): PlanNode {
    return this.#of(input).alone
  }

  /** One row for each value of a semi join's keys, if its conditions are all keys. */
  unique(input: JoinInput): PlanNode | undefined {
    return this.#of(input).unique
  }

  keyOf(link: Link, input: JoinInput): Equality | undefined {
    return this.#of(input).keys.get(link)
  }

  /** The input as the inner side of a loop, where the columns that the links compare it with are known. */
  probe(input: JoinInput, links: readonly Link[]): PlanNode | undefined {
    const { probes, alone } = this.#of(input)
    if (links.length === 0) return input.lateral === 0n ? undefined : alone
    const name = links.map((link) => input.links.indexOf(link)).join()
    if (!probes.has(name)) probes.set(name, this.#planProbe(input, links))
    return probes.get(name)
  }

  selectivity(links: readonly Link[]): number {
    const shares = links.map((link) => {
      const share = this.#selectivities.get(link) ?? this.#estimate(link)
      this.#selectivities.set(link, share)
      return share
    })
    // Conditions between the same tables tend to agree, so each counts for less than the one before.
    return shares.sort((left, right) => left - right).reduce((product, share, i) => product * share ** (0.5 ** i), 1)
  }

  #of(input: JoinInput): Known {
    let known = this.#known.get(input)
    if (known === undefined) {
      const alone = this.#planner.plan(input.relation, requestFor(this.#neededOf(input), input.predicates))
      const keys = new Map(input.links.map((link) => [link, splitEquality(link.expression, input.outputs)]))
      const unique = input.type === 'semi' ? this.#planUnique(alone, [...keys.values()]) : undefined
      known = { alone, keys, unique, probes: new Map() }
      this.#known.set(input, known)
    }
    return known
  }

  #planUnique(plan: PlanNode, keys: readonly (Equality | undefined)[]): PlanNode | undefined {
    if (!keys.every((key) => key !== undefined)) return undefined
    const insides = keys.map(({ inside }) => inside)
    const operands = new Operands(this.#planner, plan)
    const on = operands.columns(insides)
    const input = operands.input(this.#needed)
    const rows = countDistinct(insides, plan.rows, this.#planner.statistics)
    return { kind: 'distinct', input, on, columns: input.columns, ...blocking(input, COSTS.hashProbe, rows) }
  }

  /** Each plan copies its request, so one for all of the join's columns would make the whole quadratic. */
  #neededOf({ outputs }: JoinInput): ColumnSet {
    return new Set([...outputs].filter((id) => this.#needed.has(id)))
  }

  #planProbe(input: JoinInput, links: readonly Link[]): PlanNode | undefined {
    const { relation, predicates, lateral } = input
    const planner = this.#planner
    const request = requestFor(this.#neededOf(input), [...links.map(({ expression }) => expression), ...predicates])
    if (lateral === 0n && isVolatileRelation(relation)) return undefined
    if (isOneTable(relation)) return planner.plan(relation, request)
    if ((planner.isInTrial || planner.isHurried) && lateral === 0n) return undefined
    const wasInTrial = planner.isInTrial
    planner.isInTrial = true
    const plan = planner.plan(relation, request)
    planner.isInTrial = wasInTrial
    return plan
  }

  #estimate({ expression }: Link): number {
    if (expression.kind !== 'compare' || expression.operator !== '=') {
      return selectivityOfAll([expression], new Set(), this.#planner.statistics)
    }
    return 1 / Math.max(this.#distinctCount(expression.left), this.#distinctCount(expression.right))
  }

  /** What no sample describes is taken to be a key of its input. */
  #distinctCount(side: Expression): number {
    const id = columnIdOf(side)
    const sampled = id === undefined ? undefined : this.#planner.statistics.distinctCount(id)
    if (sampled !== undefined) return sampled
    const read = this.#graph.inputsRead(side)
    const rows = this.#graph.inputs.flatMap((input) => ((input.bit & read) === 0n ? [] : this.alone(input).rows))
    return Math.max(1, ...rows)
  }
}

/** A subquery in a filter may become a join. */
function isOneTable(relation: Relation): boolean {
  if (relation.kind === 'filter') return !hasSubquery(relation.predicate) && isOneTable(relation.input)
  return relation.kind === 'compute' ? isOneTable(relation.input) : relation.kind === 'table'
}
