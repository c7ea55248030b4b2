/** CREATE TRIGGER and DROP TRIGGER. The catalog keeps a function's name; the application supplies its code at each start. */

import { sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { QualifiedName } from '../../bind/command.ts'
import type { CreateTrigger } from '../../bind/definition/definitions.ts'
import type { Expression } from '../../bind/expression.ts'
import { storeExpression } from '../../bind/store/index.ts'
import { freeColumns } from '../../bind/walk.ts'
import type { TableDefinition, TriggerDefinition } from '../../catalog/objects.ts'
import type { Execution } from '../execution.ts'
import { save } from './changes.ts'
import { columnOf, lockTable } from './lookup.ts'

export function* createTrigger(execution: Execution, statement: CreateTrigger): Task<void> {
  const table = yield* lockTable(execution, statement.table, 'share row exclusive')
  const { name, functionName } = statement.trigger
  const others = table.triggers.filter((trigger) => trigger.name !== name)
  if (others.length < table.triggers.length && !statement.replace) {
    throw sqlError('duplicate_object', `trigger "${name}" for relation "${table.name}" already exists`)
  }
  // A dump turns the check off, since whatever loads it has none of the application's functions.
  if (execution.settings.get('check_function_bodies') === 'on') execution.triggers.requireFunction(functionName)
  const when = statement.when && storeExpression(statement.when, execution, { kind: 'trigger', table })
  if (when) checkRowsRead(when.expression, table, statement.trigger)
  const trigger: TriggerDefinition = {
    ...statement.trigger,
    id: execution.counters.nextObjectId(),
    updateOfIds: statement.updateOf.map((name) => columnOf(table, name).column.id),
    when: when?.stored,
  }
  const triggers = [...others, trigger].sort((left, right) => (left.name < right.name ? -1 : 1))
  yield* save(execution, { ...table, triggers })
}

function checkRowsRead(
  when: Expression,
  { columns }: TableDefinition,
  { level, operations }: CreateTrigger['trigger'],
): void {
  const read = [...freeColumns(when)]
  const refuse = (kind: string, values: string): never => {
    throw sqlError('invalid_object_definition', `${kind} trigger's WHEN condition cannot reference ${values} values`)
  }
  if (level === 'STATEMENT' && read.length > 0) refuse('statement', 'column')
  if (operations.includes('INSERT') && read.some((id) => id < columns.length)) refuse('INSERT', 'OLD')
  if (operations.includes('DELETE') && read.some((id) => id >= columns.length)) refuse('DELETE', 'NEW')
}

export function* dropTrigger(execution: Execution, tableName: QualifiedName, name: string): Task<void> {
  const table = yield* lockTable(execution, tableName, 'access exclusive')
  const triggers = table.triggers.filter((trigger) => trigger.name !== name)
  if (triggers.length === table.triggers.length) {
    throw sqlError('undefined_object', `trigger "${name}" for table "${table.name}" does not exist`)
  }
  yield* save(execution, { ...table, triggers })
}
