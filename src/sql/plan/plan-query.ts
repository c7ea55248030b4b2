/** From a bound query to a physical plan, in one pass from the top down: see `Request`. */
import { required } from '../../context/invariant.ts'
import { MAX_REPLANS } from '../../context/limits.ts'
import { sqlError } from '../../context/sql-error.ts'
import type { BoundQuery, Column, ColumnId, Relation } from '../bind/algebra.ts'
import type { SessionServices } from '../system/session-services.ts'
import { NO_MODIFIER, type SqlType } from '../types/type.ts'
import { planScan } from './access/scan.ts'
import { foldKeys, planAggregate, planWindow } from './aggregates.ts'
import { idsOf, withColumnsOf } from './expressions.ts'
import { fold, foldConjuncts } from './fold.ts'
import { planJoin } from './join/join.ts'
import { asSemiJoin } from './join/semi-join.ts'
import { outputsOf } from './outputs.ts'
import type { Estimate, Plan, PlanNode, Subquery } from './plan.ts'
import { columnsToMeet, type Planner, type Request, requestFor } from './request.ts'
import { planCompute, planDistinct, planExpand, planLimit } from './row-steps.ts'
import { planRecursive, planSetOperation, planWith } from './set-operations.ts'
import { type AssumedSize, Statistics, type StatisticsSource } from './statistics.ts'
import { meet, planSelection, sorted } from './steps.ts'
import { inputsOf, subqueriesOf } from './tree.ts'
import { planChange, planInsert, planLockRows, planMerge } from './writes.ts'

const ASSUMED_VIEW_ROWS = 100
const UNHURRIED_REPLANS = 1000

export function planQuery(
  query: BoundQuery,
  session: SessionServices & StatisticsSource,
): { plan: Plan; assumed: readonly AssumedSize[] } {
  const planner = new QueryPlanner(session, query.nextColumnId)
  const root = planSelection(planner, query)
  const subplans = new Map<Subquery, PlanNode>()
  const addSubplans = (node: PlanNode): void => {
    for (const subquery of subqueriesOf(node)) {
      if (subplans.has(subquery)) continue
      const subplan = planSubquery(planner, subquery)
      subplans.set(subquery, subplan)
      addSubplans(subplan)
    }
    for (const input of inputsOf(node)) addSubplans(input)
  }
  addSubplans(root)
  return { plan: { root, subplans }, assumed: planner.statistics.assumed }
}

function planSubquery(planner: Planner, subquery: Subquery): PlanNode {
  const relation = subquery.query
  switch (subquery.kind) {
    case 'exists':
      return planner.plan(relation, { ...requestFor(new Set()), limit: { rows: 1, bound: [] } })
    case 'anyRow':
      return planner.plan(relation, requestFor(withColumnsOf([], [subquery.test])))
    case 'scalar': {
      const column = outputsOf(relation).find(({ id }) => id === subquery.id)
      return planSelection(planner, { relation, columns: [required(column, "a subquery's column")] })
    }
  }
}

function reading(rows: number): Estimate {
  return { rows: Math.max(1, rows), startupCost: 0, cost: rows }
}

class QueryPlanner implements Planner {
  readonly session: SessionServices
  readonly statistics: Statistics
  readonly tableRows = new Map<number, number>()
  isInTrial = false
  readonly #planned = new Set<Relation>()
  #replans = 0
  #nextColumnId: ColumnId

  constructor(session: SessionServices & StatisticsSource, nextColumnId: ColumnId) {
    this.session = session
    this.statistics = new Statistics(session)
    this.#nextColumnId = nextColumnId
  }

  get isHurried(): boolean {
    return this.#replans > UNHURRIED_REPLANS
  }

  createColumn(type: SqlType): Column {
    return { id: this.#nextColumnId++, name: '', type, modifier: NO_MODIFIER }
  }

  plan(relation: Relation, request: Request): PlanNode {
    // Trying several ways at each level of a nest takes exponential time.
    if (this.#planned.has(relation) && ++this.#replans > MAX_REPLANS)
      throw sqlError('statement_too_complex', 'statement is too complex to plan')
    this.#planned.add(relation)
    switch (relation.kind) {
      case 'table': {
        const columns = idsOf(outputsOf(relation))
        const isJoin = request.predicates.some((predicate) => asSemiJoin(predicate, columns) !== undefined)
        return isJoin ? planJoin(this, relation, request) : planScan(this, relation, request)
      }
      case 'join':
        return planJoin(this, relation, request)
      case 'filter':
        return this.plan(relation.input, {
          ...request,
          predicates: [...foldConjuncts(relation.predicate), ...request.predicates],
        })
      case 'sort': {
        const order = foldKeys(relation.keys)
        if (request.order.length === 0) return this.plan(relation.input, { ...request, order })
        const needed = columnsToMeet({ ...request, predicates: [] })
        return sorted(this, this.plan(relation.input, { ...request, needed, order, limit: undefined }), request)
      }
      case 'compute':
        return planCompute(this, relation, request)
      case 'expand':
        return planExpand(this, relation, request)
      case 'aggregate':
        return planAggregate(this, relation, request)
      case 'window':
        return planWindow(this, relation, request)
      case 'distinct':
        return planDistinct(this, relation, request)
      case 'limit':
        return planLimit(this, relation, request)
      case 'setOperation':
        return planSetOperation(this, relation, request)
      case 'with':
        return planWith(this, relation, request)
      case 'lockRows':
        return planLockRows(this, relation, request)
      case 'recursive':
        return meet(this, planRecursive(this, relation), request)
      case 'insert':
        return meet(this, planInsert(this, relation), request)
      case 'merge':
        return meet(this, planMerge(this, relation), request)
      case 'update':
      case 'delete':
        return meet(this, planChange(this, relation, columnsToMeet(request)), request)
      case 'values': {
        const tuples = relation.rows.map((tuple) => tuple.map(fold))
        return meet(this, { kind: 'values', tuples, columns: relation.columns, ...reading(tuples.length) }, request)
      }
      case 'systemView':
      case 'feed':
        return meet(this, { ...relation, ...reading(ASSUMED_VIEW_ROWS) }, request)
      case 'commonTable':
        return meet(this, { ...relation, ...reading(this.tableRows.get(relation.id) ?? ASSUMED_VIEW_ROWS) }, request)
    }
  }
}
