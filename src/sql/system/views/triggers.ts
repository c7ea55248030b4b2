/** The triggers that CREATE TRIGGER made. Foreign keys need none here. */

import { DATABASE_NAME } from '../../catalog/names.ts'
import type { TableDefinition, TriggerDefinition, TriggerOperation } from '../../catalog/objects.ts'
import { expressionText } from '../../catalog/print/index.ts'
import { triggerAction } from '../definition-text.ts'
import type { SessionServices } from '../session-services.ts'
import type { SystemView } from '../system-view.ts'
import { bool, char, defineView, int2, int4, name, oid, text, varchar } from './define.ts'
import { allTriggers } from './items.ts'
import { CATALOG_OIDS } from './system-catalogs.ts'

interface TriggerEventItem {
  readonly table: TableDefinition
  readonly trigger: TriggerDefinition
  readonly operation: TriggerOperation
}

const TYPE_BITS = {
  ROW: 1,
  STATEMENT: 0,
  BEFORE: 2,
  AFTER: 0,
  'INSTEAD OF': 64,
  INSERT: 4,
  DELETE: 8,
  UPDATE: 16,
  TRUNCATE: 32,
}

const FIRING_LETTERS = { never: 'D', replica: 'R', always: 'A' }

function conditionText(
  { table, trigger }: Omit<TriggerEventItem, 'operation'>,
  session: SessionServices,
): string | undefined {
  return trigger.when && expressionText(session, trigger.when, table)
}

const catalogTriggers = defineView('pg_catalog', 'pg_trigger', CATALOG_OIDS.trigger, allTriggers, {
  oid: oid(({ trigger }) => trigger.id),
  tgrelid: oid(({ table }) => table.id),
  tgparentid: oid(0),
  tgname: name(({ trigger }) => trigger.name),
  tgfoid: oid(({ trigger }) => trigger.functionId ?? 0),
  tgtype: int2(({ trigger: { level, timing, operations } }) =>
    [level, timing, ...operations].reduce((bits, word) => bits | TYPE_BITS[word], 0),
  ),
  tgenabled: char(({ trigger }) => (trigger.firing ? FIRING_LETTERS[trigger.firing] : 'O')),
  tgisinternal: bool(false),
  tgconstraint: oid(({ trigger }) => (trigger.constraint ? trigger.id : 0)),
  tgdeferrable: bool(({ trigger }) => trigger.constraint?.deferrable ?? false),
  tginitdeferred: bool(({ trigger }) => trigger.constraint?.initiallyDeferred ?? false),
  tgnargs: int2(({ trigger }) => trigger.args.length),
  tgqual: text(conditionText),
  tgoldtable: name(({ trigger }) => trigger.oldTable),
  tgnewtable: name(({ trigger }) => trigger.newTable),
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
  action_statement: varchar(({ trigger }, session) => triggerAction(session, trigger)),
  action_orientation: varchar(({ trigger }) => trigger.level),
  action_timing: varchar(({ trigger }) => trigger.timing),
  action_reference_old_table: name(({ trigger }) => trigger.oldTable),
  action_reference_new_table: name(({ trigger }) => trigger.newTable),
})

export const TRIGGER_VIEWS: readonly SystemView[] = [catalogTriggers, standardTriggers]
