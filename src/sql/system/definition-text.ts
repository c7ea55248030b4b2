/** Indexes, constraints and stored expressions as the SQL that would create them, in PostgreSQL's layout. */

import { columnById } from '../catalog/columns.ts'
import { isExclusion } from '../catalog/exclusion.ts'
import type { ColumnNumber } from '../catalog/ids.ts'
import { extensionOfClass, methodOf } from '../catalog/index-methods.ts'
import type { Constraint } from '../catalog/lookup-keys.ts'
import type { NameScope } from '../catalog/names.ts'
import { displayName, qualifiedText } from '../catalog/names.ts'
import type {
  ColumnDefinition,
  Deferral,
  DomainCheck,
  ForeignKeyDefinition,
  FunctionDefinition,
  IndexDefinition,
  IndexPart,
  TableDefinition,
  TriggerDefinition,
  TriggerOperation,
  ViewDefinition,
} from '../catalog/objects.ts'
import { directionText } from '../catalog/print/call.ts'
import { expressionText, indexExpressionText, queryText } from '../catalog/print/index.ts'
import type { Owner, PrintScope, Style } from '../catalog/print/printer.ts'
import { nameList } from '../catalog/print/printer.ts'
import type { StoredExpression } from '../catalog/stored-sql.ts'
import { quoteIdentifier, quoteLiteral } from '../types/identifier.ts'

const TRIGGER_OPERATIONS: readonly TriggerOperation[] = ['INSERT', 'DELETE', 'UPDATE', 'TRUNCATE']

export function styleOf(isPretty: boolean): Style {
  return isPretty ? 'pretty' : 'plain'
}

/** A column's default or generation expression. */
export function fillText(
  scope: PrintScope,
  table: Owner,
  column: Pick<ColumnDefinition, 'default' | 'generated'>,
): string | undefined {
  const stored = column.default ?? column.generated
  return stored && expressionText(scope, stored, table)
}

export function expressionListText(
  scope: PrintScope,
  table: TableDefinition,
  list: readonly StoredExpression[],
  style: Style,
): string {
  return list.map((stored) => expressionText(scope, stored, table, style)).join(', ')
}

export function viewText(scope: PrintScope, { query, columns }: ViewDefinition, style: Style = 'plain'): string {
  return `${queryText(
    scope,
    query,
    style,
    columns.map(({ name }) => name),
  )};`
}

export function partText(scope: PrintScope, table: TableDefinition, on: IndexPart['on'], style: Style): string {
  return typeof on === 'number'
    ? quoteIdentifier(columnById(table, on).name)
    : indexExpressionText(scope, on, table, style)
}

function columnList(table: TableDefinition, ids: readonly ColumnNumber[]): string {
  return nameList(ids.map((id) => columnById(table, id).name))
}

/** A class that an extension supplies is in that extension's schema. */
function operatorClassText(scope: PrintScope, index: IndexDefinition, name: string): string {
  const extension = extensionOfClass(methodOf(index), name)
  const schemaId = extension === undefined ? undefined : scope.catalog.schemaOfExtension(extension)
  if (schemaId === undefined || scope.catalog.schemasToSearch(undefined, scope).some(({ id }) => id === schemaId))
    return name
  return qualifiedText(scope.catalog, { schemaId, name })
}

function partList(
  scope: PrintScope,
  table: TableDefinition,
  index: IndexDefinition,
  style: Style,
  withOperators = false,
): string {
  const parts = index.parts.map(
    ({ on, operatorClass, operator, ...direction }) =>
      phrase(partText(scope, table, on, style), operatorClass && operatorClassText(scope, index, operatorClass)) +
      directionText(direction) +
      (withOperators ? ` WITH ${operator}` : ''),
  )
  return phrase(`(${parts.join(', ')})`, index.includedIds && `INCLUDE ${columnList(table, index.includedIds)}`)
}

function tableName(scope: PrintScope, table: TableDefinition, style: Style): string {
  return style === 'pretty' ? displayName(scope, table) : qualifiedText(scope.catalog, table)
}

function phrase(...words: (string | false | undefined)[]): string {
  return words.filter(Boolean).join(' ')
}

export function indexText(
  scope: PrintScope,
  table: TableDefinition,
  index: IndexDefinition,
  style: Style = 'plain',
): string {
  return phrase(
    index.unique ? 'CREATE UNIQUE INDEX' : 'CREATE INDEX',
    `${quoteIdentifier(index.name)} ON ${tableName(scope, table, style)}`,
    `USING ${methodOf(index).name} ${partList(scope, table, index, style)}`,
    index.nullsNotDistinct && 'NULLS NOT DISTINCT',
    index.predicate && `WHERE ${expressionText(scope, index.predicate, table, style)}`,
  )
}

function deferralText(deferral: Deferral | undefined): string {
  return phrase(deferral?.deferrable && 'DEFERRABLE', deferral?.initiallyDeferred && 'INITIALLY DEFERRED')
}

export function constraintText(
  scope: PrintScope,
  table: TableDefinition,
  constraint: Constraint,
  style: Style = 'plain',
): string {
  if ('parts' in constraint && isExclusion(constraint)) {
    return phrase(
      `EXCLUDE USING ${methodOf(constraint).name} ${partList(scope, table, constraint, style, true)}`,
      constraint.predicate && `WHERE (${expressionText(scope, constraint.predicate, table, style)})`,
      deferralText(constraint.constraint),
    )
  }
  if ('parts' in constraint) {
    const kind = constraint.constraint?.kind.toUpperCase()
    const nulls = constraint.nullsNotDistinct && 'NULLS NOT DISTINCT'
    return phrase(kind, nulls, partList(scope, table, constraint, style), deferralText(constraint.constraint))
  }
  const validity = !constraint.validated && 'NOT VALID'
  if ('parentId' in constraint) return phrase(foreignKeyText(scope, table, constraint), validity)
  return phrase(`CHECK (${expressionText(scope, constraint.expression, table, style)})`, validity)
}

export function domainCheckText(scope: PrintScope, check: DomainCheck, style: Style = 'plain'): string {
  return phrase(`CHECK (${expressionText(scope, check.expression, 'domain', style)})`, check.isNotValid && 'NOT VALID')
}

function foreignKeyText(scope: PrintScope, table: TableDefinition, key: ForeignKeyDefinition): string {
  const parent = scope.catalog.table(key.parentId)
  return phrase(
    `FOREIGN KEY ${columnList(table, key.columnIds)}`,
    `REFERENCES ${displayName(scope, parent)}${columnList(parent, key.parentColumnIds)}`,
    key.matchFull && 'MATCH FULL',
    key.onUpdate !== 'no action' && `ON UPDATE ${key.onUpdate.toUpperCase()}`,
    key.onDelete !== 'no action' && `ON DELETE ${key.onDelete.toUpperCase()}`,
    key.onDeleteColumnIds !== undefined && columnList(table, key.onDeleteColumnIds),
    deferralText(key),
  )
}

export function triggerAction(scope: PrintScope, { functionName, functionId = 0, args }: TriggerDefinition): string {
  const stored = scope.catalog.get(functionId)
  const name = stored?.kind === 'function' ? routineName(scope, stored) : quoteIdentifier(functionName)
  return `EXECUTE FUNCTION ${name}(${args.map(quoteLiteral).join(', ')})`
}

/** With its schema, unless that is in the search path. */
export function routineName(scope: NameScope, routine: FunctionDefinition): string {
  const isInPath = scope.catalog.schemasToSearch(undefined, scope).some(({ id }) => id === routine.schemaId)
  return isInPath ? quoteIdentifier(routine.name) : qualifiedText(scope.catalog, routine)
}

export function triggerText(
  scope: PrintScope,
  table: TableDefinition,
  trigger: TriggerDefinition,
  style: Style = 'plain',
): string {
  const { name, timing, operations, updateOfIds, level, when, constraint, oldTable, newTable } = trigger
  const columns = updateOfIds.length > 0 && `OF ${columnList(table, updateOfIds).slice(1, -1)}`
  const events = TRIGGER_OPERATIONS.filter((operation) => operations.includes(operation)).map((operation) =>
    phrase(operation, operation === 'UPDATE' && columns),
  )
  return phrase(
    `CREATE ${constraint ? 'CONSTRAINT ' : ''}TRIGGER ${quoteIdentifier(name)} ${timing} ${events.join(' OR ')}`,
    `ON ${tableName(scope, table, style)}`,
    constraint &&
      `${constraint.deferrable ? '' : 'NOT '}DEFERRABLE INITIALLY ${constraint.initiallyDeferred ? 'DEFERRED' : 'IMMEDIATE'}`,
    (oldTable ?? newTable) && 'REFERENCING',
    oldTable && `OLD TABLE AS ${quoteIdentifier(oldTable)}`,
    newTable && `NEW TABLE AS ${quoteIdentifier(newTable)}`,
    `FOR EACH ${level}`,
    when && `WHEN (${expressionText(scope, when, table, style)})`,
    triggerAction(scope, trigger),
  )
}
