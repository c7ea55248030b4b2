/** Tests new constraints on the rows that a table already has. */
import { required } from '../../../../context/invariant.ts'
import type { Task } from '../../../../context/task.ts'
import { bindDomainCheck, tableColumns } from '../../../bind/table-expressions.ts'
import type { CheckDefinition, ForeignKeyDefinition, TableDefinition } from '../../../catalog/objects.ts'
import { declaredOidOf } from '../../../catalog/user-types.ts'
import { compileExpression } from '../../compile/expression.ts'
import type { Execution } from '../../execution.ts'
import { createRun } from '../../run.ts'
import { ForeignKeyLink } from '../constraints/foreign-key-link.ts'
import { checkFailsExistingRow, missingParent, nullInExistingRow } from '../constraints/violations.ts'
import { assignTo, programOf, type RowStep } from '../row-program.ts'
import { constraintSteps } from '../table/table-rules.ts'
import { TableShape } from '../table/table-shape.ts'
import { eachEntry } from './each-entry.ts'

interface NewConstraints {
  readonly notNull?: readonly number[]
  readonly checks?: readonly CheckDefinition[]
}

export function validateTable(
  table: TableDefinition,
  { notNull = [], checks = [] }: NewConstraints,
  execution: Execution,
): Task<void> {
  const columns = table.columns.map((column, position) => ({ ...column, notNull: notNull.includes(position) }))
  const validated = checks.map((check) => ({ ...check, validated: true }))
  const shape = new TableShape({ ...table, columns, checks: validated, indexes: [] }, execution)
  const validate = programOf(existingRowSteps(shape))
  const run = createRun(execution)
  return eachEntry(execution, execution.pinNewest(), table.space, (stored) => {
    const row = shape.codec.decode(stored)
    return validate(row, row, run)
  })
}

/** Tests the values of one column against the domains in its type. */
export function* validateDomains(table: TableDefinition, position: number, execution: Execution): Task<void> {
  const { catalog } = execution
  const column = required(tableColumns(table, catalog)[position], 'a column')
  const checked = bindDomainCheck(
    column,
    catalog.typeByOid(declaredOidOf(required(table.columns[position], 'a column'))),
    execution,
  )
  if (checked === undefined) return
  const validate = programOf([assignTo(0, compileExpression(checked, [column]))])
  const decode = catalog.codecOf(table).decoder([position])
  const run = createRun(execution)
  yield* eachEntry(execution, execution.pinNewest(), table.space, (stored) => validate(decode(stored), [], run))
}

/** A NOT VALID check does not bind rows that are already there. */
export function existingRowSteps(shape: TableShape): RowStep[] {
  return constraintSteps(
    shape.table,
    shape.rules.checks.filter(({ definition }) => definition.validated),
    (position) => nullInExistingRow(shape, position),
    (name) => checkFailsExistingRow(shape, name),
  )
}

export function validateForeignKey(
  table: TableDefinition,
  foreignKey: ForeignKeyDefinition,
  execution: Execution,
): Task<void> {
  const link = new ForeignKeyLink(new TableShape(table, execution), foreignKey, execution)
  const view = execution.pinNewest()
  return eachEntry(execution, view, table.space, (stored): undefined => {
    const row = link.child.codec.decode(stored)
    if (link.exempts(row)) return
    const encoded = link.parentKeyOf(row, execution)
    if (encoded === undefined || view.find(link.parentIndex.space, encoded) === undefined) {
      throw missingParent(link, row, execution)
    }
  })
}
