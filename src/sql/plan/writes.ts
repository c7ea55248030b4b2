/** Plans the statements that change or lock rows. Nothing above them is pushed below them. */

import { sqlError } from '../../context/sql-error.ts'
import type { Assignment, Delete, Insert, LockRows, Merge, OnConflict, Update } from '../bind/algebra.ts'
import { ownColumns } from '../bind/walk.ts'
import { implies } from './access/implication.ts'
import { COSTS, streaming } from './costs.ts'
import { type ColumnSet, idsOf, reference, withColumnsOf } from './expressions.ts'
import { fold, foldConjuncts } from './fold.ts'
import type { PlanNode } from './plan.ts'
import { asHint, columnsToMeet, type Planner, type Request, requestFor } from './request.ts'
import { meet, planSelection, projected } from './steps.ts'
import { expressionsOfActions } from './tree.ts'

function foldAssignments(set: readonly Assignment[]): Assignment[] {
  return set.map(({ position, value }) => ({ position, value: fold(value) }))
}

export function planInsert(planner: Planner, { target, source, onConflict, isRowByRow, xmax }: Insert): PlanNode {
  const input = planSelection(planner, source)
  const update = onConflict?.update
  const folded = update && { ...update, set: foldAssignments(update.set), where: update.where && fold(update.where) }
  return {
    kind: 'insert',
    target,
    input,
    isRowByRow,
    onConflict: onConflict && { arbiters: inferArbiters(onConflict), update: folded },
    columns: xmax ? [...target.columns, xmax] : target.columns,
    ...streaming(input, COSTS.seek),
  }
}

function inferArbiters({ arbiters, inference }: OnConflict): OnConflict['arbiters'] {
  if (inference === undefined) return arbiters
  const facts = foldConjuncts(inference.given)
  const inferred = arbiters.filter((_, at) =>
    foldConjuncts(inference.predicates[at]).every((goal) => implies(facts, goal)),
  )
  if (inferred.length > 0) return inferred
  throw sqlError(
    'invalid_column_reference',
    'there is no unique or exclusion constraint matching the ON CONFLICT specification',
  )
}

export function planChange(planner: Planner, relation: Update | Delete, wanted: ColumnSet): PlanNode {
  const { target } = relation
  const recheck = relation.recheck && fold(relation.recheck)
  const set = relation.kind === 'update' ? foldAssignments(relation.set) : []
  const input = planTargetRows(planner, relation, withColumnsOf(wanted, [recheck, ...set.map(({ value }) => value)]))
  const common = { target, input, recheck, columns: input.columns, ...streaming(input, COSTS.seek) }
  return relation.kind === 'update' ? { kind: 'update', set, ...common } : { kind: 'delete', ...common }
}

export function planMerge(planner: Planner, relation: Merge): PlanNode {
  const recheck = fold(relation.recheck)
  const actions = relation.actions.map((action) => ({
    ...action,
    condition: action.condition && fold(action.condition),
    set: foldAssignments(action.set),
  }))
  const input = planTargetRows(planner, relation, withColumnsOf([], [recheck, ...expressionsOfActions(actions)]))
  return {
    kind: 'merge',
    target: relation.target,
    input,
    recheck,
    actions,
    columns: input.columns,
    ...streaming(input, COSTS.seek),
  }
}

/** Its rows start with the target's columns and key. */
function planTargetRows(planner: Planner, { target, input }: Update | Delete | Merge, wanted: ColumnSet): PlanNode {
  const leading = ownColumns(target)
  const leadingIds = idsOf(leading)
  const found = planner.plan(input, requestFor(new Set([...wanted, ...leadingIds])))
  const columns = [...leading, ...found.columns.filter(({ id }) => !leadingIds.has(id))]
  const isArranged = columns.every(({ id }, i) => found.columns[i]?.id === id)
  return isArranged ? found : projected(found, columns.map(reference), columns)
}

export function planLockRows(planner: Planner, relation: LockRows, request: Request): PlanNode {
  const { targets } = relation
  const recheck = relation.recheck && fold(relation.recheck)
  const locked = idsOf(targets.flatMap(({ scan }) => ownColumns(scan)))
  const needed = withColumnsOf([...columnsToMeet(request), ...locked], [recheck])
  const limit = request.order.length === 0 ? asHint(request.limit) : undefined
  const input = planner.plan(relation.input, { ...requestFor(needed), limit })
  const estimate = streaming(input, COSTS.seek)
  return meet(planner, { kind: 'lockRows', input, targets, recheck, columns: input.columns, ...estimate }, request)
}
