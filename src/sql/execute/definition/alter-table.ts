/** ALTER TABLE: takes the lock that its strongest step needs, and runs the steps in PostgreSQL's order. */

import { hasCondition, sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { TableLockMode } from '../../bind/command.ts'
import type { AlterStep, AlterTable, Dropping } from '../../bind/definition/definitions.ts'
import type { TableDefinition } from '../../catalog/objects.ts'
import type { Execution } from '../execution.ts'
import { alterColumn } from './alter-column.ts'
import { notice, requireNoDeferredChecks } from './changes.ts'
import type { SetType } from './column-type.ts'
import { changeTypes } from './column-type.ts'
import { addColumn } from './columns.ts'
import { addConstraints, alterConstraint, validateConstraint } from './constraints.ts'
import type { Target } from './dependencies.ts'
import { dropTargets } from './drop.ts'
import type { AnyRelation } from './lookup.ts'
import { columnOf, constraintOf, forgiving, lockAltered, notA } from './lookup.ts'
import { setTriggerFiring } from './triggers.ts'

export function* alterTable(execution: Execution, { target, ifExists, steps, tunedColumns }: AlterTable): Task<void> {
  const relation = yield* forgiving(execution, ifExists, lockAltered(execution, target, lockModeFor(steps)))
  if (relation === undefined) return
  if (steps.length > 0) yield* runSteps(execution, relation, steps)
  if (relation.kind === 'table') for (const name of tunedColumns) columnOf(execution.catalog.table(relation.id), name)
}

function* runSteps(execution: Execution, relation: AnyRelation, steps: readonly AlterStep[]): Task<void> {
  if (relation.kind === 'view' && steps.every(({ kind }) => kind === 'setDefault')) {
    throw sqlError('feature_not_supported', 'a default on a column of a view is not supported')
  }
  if (relation.kind !== 'table' || relation.materialized)
    throw notA('table', relation.kind === 'index' ? relation.index.name : relation.name)
  requireNoDeferredChecks(execution, relation, 'ALTER TABLE')
  const retypings = steps.filter((step) => step.kind === 'setType')
  for (const step of steps.flatMap(separated).sort((left, right) => passOf(left) - passOf(right))) {
    if (step.kind !== 'setType') yield* runStep(execution, execution.catalog.table(relation.id), step)
    else if (step === retypings[0]) yield* changeTypes(execution, relation, retypings)
  }
}

function lockModeFor(steps: readonly AlterStep[]): TableLockMode {
  const changing = steps.filter(({ kind }) => kind !== 'validateConstraint')
  if (changing.length === 0) return 'share update exclusive'
  const addsOnlyForeignKeys = changing.every(
    (step) => step.kind === 'addConstraint' && step.constraint.kind === 'foreign key',
  )
  return addsOnlyForeignKeys ? 'share row exclusive' : 'access exclusive'
}

/** A new column's constraints may name columns that are added after it. Under IF NOT EXISTS they share its fate. */
function separated(step: AlterStep): AlterStep[] {
  if (step.kind !== 'addColumn' || step.ifNotExists) return [step]
  const constraints = step.column.constraints.map((constraint): AlterStep => ({ kind: 'addConstraint', constraint }))
  return [{ ...step, column: { ...step.column, constraints: [] } }, ...constraints]
}

/** Whatever the order they were written in, removals come first, and what may build on another step comes after it. */
function passOf(step: AlterStep): number {
  switch (step.kind) {
    case 'dropColumn':
    case 'dropConstraint':
    case 'dropIdentity':
    case 'dropExpression':
      return 0
    case 'setType':
      return 1
    case 'addColumn':
      return 2
    case 'setNotNull':
      return step.notNull ? 3 : 0
    case 'addConstraint':
      return 'validated' in step.constraint ? 5 : 4
    case 'setDefault':
      return step.expression ? 5 : 0
    case 'addIdentity':
      return 5
    default:
      return 6
  }
}

function* runStep(execution: Execution, table: TableDefinition, step: Exclude<AlterStep, SetType>): Task<void> {
  switch (step.kind) {
    case 'addColumn': {
      if (table.columns.some(({ name }) => name === step.column.name)) {
        const message = `column "${step.column.name}" of relation "${table.name}" already exists`
        if (step.ifNotExists) return notice(execution, `${message}, skipping`, 'duplicate_column')
        throw sqlError('duplicate_column', message)
      }
      yield* addColumn(execution, table, step.column)
      return yield* addConstraints(execution, table.id, step.column.constraints)
    }
    case 'dropColumn':
      return yield* dropMember(execution, step, () => ({
        kind: 'column',
        table,
        column: columnOf(table, step.name).column,
      }))
    case 'dropConstraint':
      return yield* dropMember(execution, step, () => ({
        kind: 'part',
        table,
        part: constraintOf(table, step.name, 'of relation'),
      }))
    case 'addConstraint':
      return yield* addConstraints(execution, table.id, [step.constraint])
    case 'setTriggerFiring':
      return yield* setTriggerFiring(execution, table, step)
    case 'validateConstraint':
      return yield* validateConstraint(execution, table, step.name)
    case 'alterConstraint':
      return yield* alterConstraint(execution, table, step.name, step)
    default:
      return yield* alterColumn(execution, table, step)
  }
}

function* dropMember(execution: Execution, { ifExists, cascade }: Dropping, find: () => Target): Task<void> {
  let target: Target
  try {
    target = find()
  } catch (error) {
    if (!ifExists || !(hasCondition(error, 'undefined_column') || hasCondition(error, 'undefined_object'))) throw error
    return notice(execution, `${error.message}, skipping`)
  }
  yield* dropTargets(execution, [target], cascade ? 'cascade' : 'restrict')
}
