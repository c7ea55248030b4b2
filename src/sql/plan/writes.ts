/** Plans the statements that change or lock rows. Nothing above them is pushed below them. */
import type { Assignment, Delete, Insert, LockRows, Update } from '../bind/relation.ts'
import { ownColumns } from '../bind/walk.ts'
import { COSTS, streaming } from './costs.ts'
import { type ColumnSet, idsOf, reference, withColumnsOf } from './expressions.ts'
import { fold } from './fold.ts'
import type { PlanNode } from './plan.ts'
import { asHint, columnsToMeet, type Planner, type Request, requestFor } from './request.ts'
import { meet, planSelection, projected } from './steps.ts'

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
    onConflict: onConflict && { ...onConflict, update: folded },
    columns: xmax ? [...target.columns, xmax] : target.columns,
    ...streaming(input, COSTS.seek),
  }
}

export function planChange(planner: Planner, relation: Update | Delete, wanted: ColumnSet): PlanNode {
  const { target } = relation
  const recheck = relation.recheck && fold(relation.recheck)
  const set = relation.kind === 'update' ? foldAssignments(relation.set) : []
  const leading = ownColumns(target)
  const leadingIds = idsOf(leading)
  const needed = withColumnsOf([...wanted, ...leadingIds], [recheck, ...set.map(({ value }) => value)])
  const found = planner.plan(relation.input, requestFor(needed))
  const columns = [...leading, ...found.columns.filter(({ id }) => !leadingIds.has(id))]
  const isArranged = columns.every(({ id }, i) => found.columns[i]?.id === id)
  const input = isArranged ? found : projected(found, columns.map(reference), columns)
  const common = { target, input, recheck, columns, ...streaming(input, COSTS.seek) }
  return relation.kind === 'update' ? { kind: 'update', set, ...common } : { kind: 'delete', ...common }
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
