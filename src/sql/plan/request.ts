/** Planning goes from the top down. Each relation is told what is wanted of it, and passes on as much of that as it can. */
import type { Column, Expression, Relation, SortKey } from '../bind/algebra.ts'
import type { SessionServices } from '../system/session-services.ts'
import type { SqlType } from '../types/type.ts'
import { type ColumnSet, withColumnsOf } from './expressions.ts'
import type { PlanNode } from './plan.ts'
import type { Statistics } from './statistics.ts'

export interface Limit {
  /** About how many rows will be taken. */
  readonly rows: number
  /** Unless empty, terms whose sum is certainly no less than that. */
  readonly bound: readonly Expression[]
}

export interface Request {
  /** The plan gives those of them that the relation has, and perhaps others. */
  readonly needed: ColumnSet
  /** Folded conditions, all of which the plan applies. */
  readonly predicates: readonly Expression[]
  /** The order that the plan gives its rows in, unless empty. */
  readonly order: readonly SortKey[]
  readonly limit: Limit | undefined
}

export interface Planner {
  readonly session: SessionServices
  readonly statistics: Statistics
  /** The estimated rows of each common table. */
  readonly tableRows: Map<number, number>
  /** Set while a whole subquery is tried as the inner side of a loop. Trials do not nest, or they would multiply. */
  isInTrial: boolean
  /** Set once so much has been planned more than once that only what is needed should be. */
  readonly isHurried: boolean
  plan(relation: Relation, request: Request): PlanNode
  /** A column without a name, for a value that a step needs computed. */
  createColumn(type: SqlType): Column
}

export function requestFor(needed: ColumnSet, predicates: readonly Expression[] = []): Request {
  return { needed, predicates, order: [], limit: undefined }
}

export function expressionsOf(items: readonly { readonly expression: Expression }[]): Expression[] {
  return items.map(({ expression }) => expression)
}

/** The columns that it takes to meet the request above the relation. */
export function columnsToMeet({ needed, predicates, order }: Request): ColumnSet {
  if (predicates.length === 0 && order.length === 0) return needed
  return withColumnsOf(needed, [...predicates, ...expressionsOf(order)])
}

/** For when the steps above may drop rows, and so take more than the limit. */
export function asHint(limit: Limit | undefined): Limit | undefined {
  return limit && { rows: limit.rows, bound: [] }
}
