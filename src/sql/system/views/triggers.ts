/** The triggers that CREATE TRIGGER made. Foreign keys need none here. */

import { DATABASE_NAME } from '../../catalog/names.ts'
import type { TableDefinition, TriggerDefinition, TriggerOperation } from '../../catalog/objects.ts'
import { expressionText } from '../../catalog/print/index.ts'
import { triggerAction } from '../definition-text.ts'
import type { SessionServices } from '../session-services.ts'
import type { SystemView } from '../system-view.ts'
import { bool, char, defineView, int2, int4, name, oid, text, varchar } from './define.ts'
import { allTriggers } from './items.ts'

interface TriggerEventItem {
  readonly table: TableDefinition
  readonly trigger: TriggerDefinition
  readonly operation: TriggerOperation
}

const TYPE_BITS = { ROW: 1, STATEMENT: 0, BEFORE: 2, AFTER: 0, INSERT: 4, DELETE: 8, UPDATE: 16, TRUNCATE: 32 }

function conditionText(
  { table, trigger }: Omit<TriggerEventItem, 'operation'>,
  session: SessionServices,
): string | undefined {
  return trigger.when && expressionText(session, trigger.when, table)
}

const catalogTriggers = defineView('pg_catalog', 'pg_trigger', 2620, allTriggers, {
  oid: oid(({ trigger }) => trigger.id),
  tgrelid: oid(({ table }) => table.id),
  tgparentid: oid(0),
  tgname: name(({ trigger }) => trigger.name),
  tgtype: int2(({ trigger: { level, timing, operations } }) =>
    [level, timing, ...operations].reduce((bits, word) => bits | TYPE_BITS[word], 0),
  ),
  tgenabled: char('O'),
  tgisinternal: bool(false),
  tgconstraint: oid(0),
  tgdeferrable: bool(false),
  tginitdeferred: bool(false),
  tgnargs: int2(({ trigger }) => trigger.args.length),
  tgqual: text(conditionText),
})

/** The standard has no TRUNCATE. */
function allEvents(session: SessionServices): TriggerEventItem[] {
  return allTriggers(session).flatMap((item) =>
    item.trigger.operations.flatMap((operation) => (operation === 'TRUNCATE' ? [] : { ...item, operation })),
  )
}

function firingOrder({ table, trigger, operation }: TriggerEventItem): number {
  const alike = table.triggers.filter(
    ({ timing, level, operations }) =>
      timing === trigger.timing && level === trigger.level && operations.includes(operation),
  )
  return alike.indexOf(trigger) + 1
}

const standardTriggers = defineView('information_schema', 'triggers', 13_020, allEvents, {
  trigger_catalog: name(DATABASE_NAME),
  trigger_schema: name(({ table }, { catalog }) => catalog.schemaNameOf(table)),
  trigger_name: name(({ trigger }) => trigger.name),
  event_manipulation: varchar(({ operation }) => operation),
  event_object_catalog: name(DATABASE_NAME),
  event_object_schema: name(({ table }, { catalog }) => catalog.schemaNameOf(table)),
  event_object_table: name(({ table }) => table.name),
  action_order: int4(firingOrder),
  action_condition: varchar(conditionText),
  action_statement: varchar(({ trigger }) => triggerAction(trigger)),
  action_orientation: varchar(({ trigger }) => trigger.level),
  action_timing: varchar(({ trigger }) => trigger.timing),
})

export const TRIGGER_VIEWS: readonly SystemView[] = [catalogTriggers, standardTriggers]
