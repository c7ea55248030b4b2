/** Whatever can be dropped, and what would lose its meaning if it were. */

import { sqlError } from '../../../context/sql-error.ts'
import { plainColumnIds } from '../../catalog/columns.ts'
import type { ColumnNumber, ObjectId } from '../../catalog/ids.ts'
import type { Constraint } from '../../catalog/lookup-keys.ts'
import { expressionsOfIndex, storedSqlOf } from '../../catalog/lookup-keys.ts'
import { asView, nounOf } from '../../catalog/materialized.ts'
import { displayName, formatType } from '../../catalog/names.ts'
import type {
  CatalogObject,
  ColumnDefinition,
  CompositeDefinition,
  DomainCheck,
  DomainDefinition,
  RowTypeDefinition,
  TableDefinition,
  TriggerDefinition,
} from '../../catalog/objects.ts'
import type { RelationColumns, StoredExpression, StoredQuery } from '../../catalog/stored-sql.ts'
import { asTriggerTable } from '../../catalog/triggers.ts'
import { declaredOidOf, isUserType } from '../../catalog/user-types.ts'
import type { Execution } from '../execution.ts'
import { dependentsOf, membersOf } from './changes.ts'
import { sequencesOf } from './sequences.ts'
import { readsField } from './stored-nodes.ts'
import { requireBound } from './upgrade.ts'

export type Target =
  | { readonly kind: 'object'; readonly object: CatalogObject }
  | { readonly kind: 'part'; readonly table: TableDefinition; readonly part: Constraint }
  | { readonly kind: 'trigger'; readonly table: TableDefinition; readonly part: TriggerDefinition }
  | { readonly kind: 'column' | 'default'; readonly table: TableDefinition; readonly column: ColumnDefinition }
  | { readonly kind: 'attribute'; readonly type: CompositeDefinition; readonly column: ColumnDefinition }
  | { readonly kind: 'domain check'; readonly type: DomainDefinition; readonly check: DomainCheck }

export interface Dependents {
  /** These go with the target, as a table's sequences do. */
  readonly owned: readonly Target[]
  /** These stand in its way unless CASCADE is given. */
  readonly blocking: readonly Target[]
}

export function ownerOf(target: Target): CatalogObject {
  return target.kind === 'object' ? target.object : 'type' in target ? target.type : target.table
}

export function identityOf(target: Target): string {
  if (target.kind === 'object') return `${target.object.id}`
  if (target.kind === 'domain check') return `${target.type.id} ${target.check.name}`
  return 'part' in target ? `${target.part.id}` : `${ownerOf(target).id} ${target.kind} ${target.column.id}`
}

export function whole(object: CatalogObject): Target {
  return { kind: 'object', object }
}

function partsOf(table: TableDefinition, parts: readonly Constraint[]): Target[] {
  return parts.map((part) => ({ kind: 'part', table, part }))
}

/** The target's owner must be locked, so that no dependent can appear meanwhile. */
export function findDependents(execution: Execution, target: Target): Dependents {
  switch (target.kind) {
    case 'object':
      return dependentsOfObject(execution, target.object)
    case 'column':
      return dependentsOfColumn(execution, target.table, target.column.id)
    case 'part':
      return dependentsOfPart(execution, target.table, target.part)
    case 'attribute':
      return { owned: [], blocking: readersOfField(execution, target.type, target.column.id) }
    case 'domain check':
    case 'default':
    case 'trigger':
      return { owned: [], blocking: [] }
  }
}

function dependentsOfObject(execution: Execution, object: CatalogObject): Dependents {
  if (object.kind === 'schema') return { owned: [], blocking: membersOf(execution, object.id).map(whole) }
  const dependents = dependentsOf(execution, object.id)
  const isIt = (oid: number): boolean => execution.catalog.ownerOf(oid)?.id === object.id
  const hasIt = (column: Pick<ColumnDefinition, 'typeOid' | 'domainId'>): boolean =>
    isIt(declaredOidOf(column)) || isIt(column.typeOid)
  const usesIt = (stored: StoredExpression | StoredQuery | undefined): boolean =>
    stored?.uses.includes(object.id) ?? false
  const blocking = dependents.flatMap((dependent): Target | Target[] => {
    if (usesIt(asView(dependent)?.query)) return whole(dependent)
    if (dependent.kind === 'composite')
      return dependent.columns.filter(hasIt).map((column) => ({ kind: 'attribute', type: dependent, column }))
    if (dependent.kind === 'domain' && !hasIt(dependent)) return partsOfDomain(dependent, usesIt)
    const calling =
      dependent.kind === 'table' || dependent.kind === 'view'
        ? triggersCalling(asTriggerTable(dependent), object.id)
        : []
    if (dependent.kind === 'view' && calling.length > 0) return calling
    if (dependent.kind !== 'table') return dependent.kind === 'sequence' ? [] : whole(dependent)
    const foreignKeys = dependent.foreignKeys.filter(({ parentId }) => parentId === object.id)
    return [...membersNeeding(dependent, usesIt, hasIt), ...calling, ...partsOf(dependent, foreignKeys)]
  })
  return { owned: dependents.filter(({ kind }) => kind === 'sequence').map(whole), blocking }
}

function dependentsOfPart(execution: Execution, table: TableDefinition, part: Constraint): Dependents {
  const foreignKeys = foreignKeysTo(execution, table, ({ parentIndexId }) => parentIndexId === part.id)
  return { owned: [], blocking: [...foreignKeys, ...dependentsOf(execution, part.id).map(whole)] }
}

/** The checks, indexes and triggers that have such an expression. */
function partsWith(
  table: TableDefinition,
  matches: (stored: StoredExpression) => boolean,
): Record<'indexes' | 'checks', Constraint[]> & { triggers: TriggerDefinition[] } {
  return {
    indexes: table.indexes.filter((index) => expressionsOfIndex(index).some(matches)),
    checks: table.checks.filter(({ expression }) => matches(expression)),
    triggers: table.triggers.filter(({ when }) => when && matches(when)),
  }
}

function triggersOf(table: TableDefinition, triggers: readonly TriggerDefinition[]): Target[] {
  return triggers.map((part) => ({ kind: 'trigger', table, part }))
}

type Uses = (stored: StoredExpression | undefined) => boolean

function triggersCalling(table: TableDefinition, id: ObjectId): Target[] {
  return triggersOf(
    table,
    table.triggers.filter(({ functionId }) => functionId === id),
  )
}

function membersNeeding(table: TableDefinition, usesIt: Uses, hasIt: (column: ColumnDefinition) => boolean): Target[] {
  const columns = table.columns.flatMap((column): Target[] => {
    if (hasIt(column) || usesIt(column.generated)) return [{ kind: 'column', table, column }]
    return usesIt(column.default) ? [{ kind: 'default', table, column }] : []
  })
  const { indexes, checks, triggers } = partsWith(table, usesIt)
  return [...columns, ...triggersOf(table, triggers), ...partsOf(table, [...indexes, ...checks])]
}

/** As in PostgreSQL, a domain goes with what its default needs. */
function partsOfDomain(type: DomainDefinition, usesIt: Uses): Target[] {
  if (usesIt(type.default)) return [whole(type)]
  return type.checks
    .filter(({ expression }) => usesIt(expression))
    .map((check) => ({ kind: 'domain check', type, check }))
}

/** What reads the column of a relation in a query, or the field of a row of that type in any expression. */
function readersOfField(execution: Execution, type: RowTypeDefinition, id: ColumnNumber): Target[] {
  const readsIt = (stored: StoredExpression | StoredQuery | undefined): boolean =>
    stored !== undefined && readsField(stored, type.id, id)
  const others = dependentsOf(execution, type.id).flatMap((object) => {
    if (object.kind === 'table') return membersNeeding(object, readsIt, () => false)
    if (object.kind === 'domain') return partsOfDomain(object, readsIt)
    return object.kind !== 'view' && storedSqlOf(object).some(readsIt) ? whole(object) : []
  })
  return [...viewsReading(execution, type, id), ...others]
}

export function requireUnreadField(
  execution: Execution,
  type: RowTypeDefinition,
  { id, name }: ColumnDefinition,
): void {
  const [reader] = readersOfField(execution, type, id)
  if (reader === undefined) return
  const detail = `${describeTarget(execution, reader)} depends on column "${name}"`
  throw sqlError('feature_not_supported', 'cannot alter type of a column that stored SQL reads', { detail })
}

function dependentsOfColumn(execution: Execution, table: TableDefinition, id: ColumnNumber): Dependents {
  requireBound(execution, table)
  const { indexes, checks, triggers } = partsWith(table, ({ columnIds }) => columnIds.includes(id))
  const parts = [
    ...table.indexes.filter(
      (index) => indexes.includes(index) || plainColumnIds(index).includes(id) || index.includedIds?.includes(id),
    ),
    ...checks,
    ...table.foreignKeys.filter(({ columnIds }) => columnIds.includes(id)),
  ]
  const sequences = sequencesOf(execution, table).filter(({ ownedBy }) => ownedBy?.columnId === id)
  const watching = table.triggers.filter((trigger) => triggers.includes(trigger) || trigger.updateOfIds.includes(id))
  return {
    owned: [...partsOf(table, parts), ...sequences.map(whole)],
    blocking: [
      ...generatedFrom(table, id),
      ...foreignKeysTo(execution, table, ({ parentColumnIds }) => parentColumnIds.includes(id)),
      ...readersOfField(execution, table, id),
      ...triggersOf(table, watching),
    ],
  }
}

export function generatedFrom(table: TableDefinition, id: ColumnNumber): Target[] {
  const columns = table.columns.filter(({ generated }) => generated?.columnIds.includes(id))
  return columns.map((column) => ({ kind: 'column', table, column }))
}

/** A view may have the table's rows from a function, without naming the table. It then counts as using it all the same. */
export function viewsReading(execution: Execution, table: RowTypeDefinition, id: ColumnNumber): Target[] {
  const readsIt = ({ relationId, columnIds }: RelationColumns): boolean =>
    relationId === table.id && columnIds.includes(id)
  return dependentsOf(execution, table.id)
    .filter((object) => asView(object)?.query.reads.some(readsIt))
    .map(whole)
}

function foreignKeysTo(
  execution: Execution,
  parent: TableDefinition,
  matches: (key: TableDefinition['foreignKeys'][number]) => boolean,
): Target[] {
  const children = dependentsOf(execution, parent.id).filter((object) => object.kind === 'table')
  return children.flatMap((child) =>
    partsOf(
      child,
      child.foreignKeys.filter((key) => key.parentId === parent.id && matches(key)),
    ),
  )
}

/** As PostgreSQL words it in messages about dependencies. */
export function describeTarget(execution: Execution, target: Target): string {
  if (target.kind === 'object') return describeObject(execution, target.object)
  if (target.kind === 'attribute')
    return `column ${target.column.name} of composite ${describeObject(execution, target.type)}`
  if (target.kind === 'domain check') return `constraint ${target.check.name}`
  const table = describeObject(execution, execution.catalog.get(target.table.id) ?? target.table)
  if (target.kind === 'trigger') return `trigger ${target.part.name} on ${table}`
  if (target.kind !== 'part')
    return `${target.kind === 'default' ? 'default value for ' : ''}column ${target.column.name} of ${table}`
  const { part } = target
  if (!('parts' in part) || part.constraint) return `constraint ${part.name} on ${table}`
  return `index ${displayName(execution, { ...target.table, name: part.name })}`
}

function describeObject(execution: Execution, object: CatalogObject): string {
  if (object.kind === 'schema') return `schema ${object.name}`
  const name = displayName(execution, object)
  if (object.kind !== 'function') return `${isUserType(object) ? 'type' : nounOf(object)} ${name}`
  return `function ${name}(${object.args.map(({ typeOid }) => formatType(execution, typeOid)).join(',')})`
}
