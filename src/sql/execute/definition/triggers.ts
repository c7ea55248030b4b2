/** CREATE, ALTER and DROP TRIGGER. A trigger's function is in the catalog, or else the application supplies it at each start. */

import { type SqlError, sqlError, unsupported } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { Expression } from '../../bind/algebra.ts'
import type { QualifiedName } from '../../bind/command.ts'
import type { AlterTrigger, CreateTrigger, SetTriggerFiring } from '../../bind/definition/definitions.ts'
import { storeExpression } from '../../bind/store/index.ts'
import { freeColumns } from '../../bind/walk.ts'
import { nounOf } from '../../catalog/materialized.ts'
import type { TableDefinition, TriggerDefinition, ViewDefinition } from '../../catalog/objects.ts'
import { asTriggerTable } from '../../catalog/triggers.ts'
import { findRoutines } from '../../system/routines.ts'
import { triggerType } from '../../types/pseudo.ts'
import type { Execution } from '../execution.ts'
import { edited, requireNoDeferredChecks, save } from './changes.ts'
import { columnOf, lockTableOrView } from './lookup.ts'

type Relation = TableDefinition | ViewDefinition

function saveTriggers(execution: Execution, relation: Relation, triggers: readonly TriggerDefinition[]): Task<void> {
  return save(execution, {
    ...relation,
    triggers: triggers.toSorted((left, right) => (left.name < right.name ? -1 : 1)),
  })
}

function alreadyExists(name: string, relation: Relation): SqlError {
  return sqlError('duplicate_object', `trigger "${name}" for relation "${relation.name}" already exists`)
}

function triggerOf({ name: owner, triggers }: Relation, name: string): TriggerDefinition {
  const trigger = triggers?.find((each) => each.name === name)
  if (trigger === undefined) throw sqlError('undefined_object', `trigger "${name}" for table "${owner}" does not exist`)
  return trigger
}

export function* createTrigger(execution: Execution, statement: CreateTrigger): Task<void> {
  const relation = yield* lockTableOrView(execution, statement.table, 'share row exclusive')
  checkSuits(relation, statement)
  const table = asTriggerTable(relation)
  const { name } = statement.trigger
  const replaced = table.triggers.find((trigger) => trigger.name === name)
  if (replaced && (!statement.replace || replaced.constraint)) throw alreadyExists(name, relation)
  const when = statement.when && storeExpression(statement.when, execution, { kind: 'trigger', table })
  if (when) checkRowsRead(when.expression, table, statement.trigger)
  const repeated = statement.updateOf.find((column, index) => statement.updateOf.indexOf(column) < index)
  if (repeated !== undefined) throw sqlError('duplicate_column', `column "${repeated}" specified more than once`)
  const trigger: TriggerDefinition = {
    ...statement.trigger,
    ...functionOf(statement.function, execution),
    id: replaced?.id ?? execution.counters.nextObjectId(),
    comment: replaced?.comment,
    updateOfIds: statement.updateOf.map((name) => columnOf(table, name).column.id),
    when: when?.stored,
  }
  yield* saveTriggers(execution, relation, [...table.triggers.filter((other) => other !== replaced), trigger])
}

function checkSuits(relation: Relation, { trigger, when }: CreateTrigger): void {
  const refuse = (detail: string): SqlError =>
    sqlError('wrong_object_type', `"${relation.name}" is a ${nounOf(relation)}`, { detail })
  if (relation.kind === 'table') {
    if (relation.materialized) throw refuse('Materialized views cannot have triggers.')
    if (trigger.timing === 'INSTEAD OF') throw refuse('Tables cannot have INSTEAD OF triggers.')
    return
  }
  if (trigger.level === 'ROW' && trigger.timing !== 'INSTEAD OF')
    throw refuse('Views cannot have row-level BEFORE or AFTER triggers.')
  if (trigger.operations.includes('TRUNCATE')) throw refuse('Views cannot have TRUNCATE triggers.')
  if (trigger.oldTable ?? trigger.newTable) throw refuse('Triggers on views cannot have transition tables.')
  if (when) throw unsupported('WHEN in a trigger on a view')
}

function functionOf(
  { schema, name }: QualifiedName,
  execution: Execution,
): Pick<TriggerDefinition, 'functionName' | 'functionId'> {
  const [stored] = findRoutines(execution.catalog, schema, name, execution).flatMap((routine) =>
    routine.kind === 'sql' && routine.args.length === 0 ? routine.definition : [],
  )
  if (stored?.returnTypeOid === triggerType.oid) return { functionName: name, functionId: stored.id }
  if (stored) throw sqlError('invalid_object_definition', `function ${name} must return type trigger`)
  if ((schema ?? 'public') !== 'public')
    throw sqlError('undefined_function', `function ${schema}.${name}() does not exist`)
  // A dump turns the check off, since whatever loads it has none of the application's functions.
  if (execution.settings.get('check_function_bodies') === 'on') execution.triggers.requireFunction(name)
  return { functionName: name }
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
  const relation = yield* lockTableOrView(execution, tableName, 'access exclusive')
  const trigger = triggerOf(relation, name)
  if (trigger.constraint) requireNoDeferredChecks(execution, asTriggerTable(relation), 'DROP TRIGGER')
  yield* saveTriggers(execution, relation, relation.triggers?.filter((other) => other !== trigger) ?? [])
}

/** RENAME and COMMENT. */
export function* alterTrigger(execution: Execution, { table, name, fields }: AlterTrigger): Task<void> {
  const relation = yield* lockTableOrView(execution, table, 'access exclusive')
  const { triggers = [] } = relation
  const trigger = triggerOf(relation, name)
  const rival = triggers.find((other) => other !== trigger && other.name === fields.name)
  if (rival) throw alreadyExists(rival.name, relation)
  yield* saveTriggers(execution, relation, edited<TriggerDefinition>(triggers, trigger, fields))
}

export function setTriggerFiring(execution: Execution, table: TableDefinition, step: SetTriggerFiring): Task<void> {
  const { name, firing, withForeignKeys } = step
  const named = name === undefined ? undefined : triggerOf(table, name)
  return save(execution, {
    ...table,
    triggers: table.triggers.map((trigger) => ((named ?? trigger) === trigger ? { ...trigger, firing } : trigger)),
    ignoresForeignKeys: withForeignKeys ? firing === 'never' || undefined : table.ignoresForeignKeys,
  })
}
