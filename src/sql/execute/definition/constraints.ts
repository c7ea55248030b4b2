/** Adding, validating and altering a table's constraints. */

import { sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { NewCheck, NewConstraint } from '../../bind/definition/definitions.ts'
import { storeExpression } from '../../bind/store/index.ts'
import { columnById } from '../../catalog/columns.ts'
import type { Deferral, ObjectId, TableDefinition } from '../../catalog/objects.ts'
import type { Execution } from '../execution.ts'
import { validateForeignKey, validateTable } from '../write/index.ts'
import { edited, save } from './changes.ts'
import { addForeignKey } from './foreign-keys.ts'
import { addExclusion, addKey } from './indexes.ts'
import { constraintOf } from './lookup.ts'
import { generateName, requireFreeConstraintName } from './naming.ts'

/** Keys come before the foreign keys that may refer to them, and the order decides generated names. */
const CONSTRAINT_ORDER: readonly NewConstraint['kind'][] = [
  'check',
  'primary key',
  'unique',
  'exclusion',
  'foreign key',
]

export function* addConstraints(
  execution: Execution,
  tableId: ObjectId,
  constraints: readonly NewConstraint[],
): Task<void> {
  for (const kind of CONSTRAINT_ORDER) {
    for (const constraint of constraints.filter((each) => each.kind === kind)) {
      const table = execution.catalog.table(tableId)
      if (constraint.kind === 'check') yield* addCheck(execution, table, constraint)
      else if (constraint.kind === 'foreign key') yield* addForeignKey(execution, table, constraint)
      else if (constraint.kind === 'exclusion') yield* addExclusion(execution, table, constraint)
      else yield* addKey(execution, table, constraint)
    }
  }
}

function* addCheck(execution: Execution, table: TableDefinition, added: NewCheck): Task<void> {
  const { stored: expression } = storeExpression(added.expression, execution, { kind: 'check', table })
  const read = expression.columnIds.map((id) => columnById(table, id).name)
  const name = added.name ?? generateName(execution, table, read.length === 1 ? read : [], 'check', 'constraint')
  requireFreeConstraintName(table, name)
  const check = { id: execution.counters.nextObjectId(), name, expression, validated: added.validated }
  yield* save(execution, { ...table, checks: [...table.checks, check] })
  if (check.validated) yield* validateTable(table, { checks: [check] }, execution)
}

export function* validateConstraint(execution: Execution, table: TableDefinition, name: string): Task<void> {
  const constraint = constraintOf(table, name, 'of relation')
  if ('parts' in constraint) {
    throw sqlError(
      'wrong_object_type',
      `constraint "${name}" of relation "${table.name}" is not a foreign key or check constraint`,
    )
  }
  if (constraint.validated) return
  if ('expression' in constraint) {
    yield* validateTable(table, { checks: [constraint] }, execution)
    yield* save(execution, { ...table, checks: edited(table.checks, constraint, { validated: true }) })
  } else {
    yield* execution.schema.lockObject(constraint.parentId, 'row share')
    yield* validateForeignKey(table, constraint, execution)
    yield* save(execution, { ...table, foreignKeys: edited(table.foreignKeys, constraint, { validated: true }) })
  }
}

export function* alterConstraint(
  execution: Execution,
  table: TableDefinition,
  name: string,
  deferral: Deferral,
): Task<void> {
  const constraint = constraintOf(table, name, 'of relation')
  if (!('parentId' in constraint)) {
    throw sqlError(
      'wrong_object_type',
      `constraint "${name}" of relation "${table.name}" is not a foreign key constraint`,
    )
  }
  const { deferrable, initiallyDeferred } = deferral
  yield* save(execution, {
    ...table,
    foreignKeys: edited(table.foreignKeys, constraint, { deferrable, initiallyDeferred }),
  })
}
