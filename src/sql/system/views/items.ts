/** The catalog taken apart into the things that system views list. */

import type { TableIndex } from '../../catalog/catalog.ts'
import { tableOfDomain } from '../../catalog/columns.ts'
import type { ColumnNumber } from '../../catalog/ids.ts'
import { type Constraint, constraintsOf } from '../../catalog/lookup-keys.ts'
import type {
  CatalogObject,
  ColumnDefinition,
  DomainDefinition,
  IndexDefinition,
  TableDefinition,
  TriggerDefinition,
  ViewDefinition,
} from '../../catalog/objects.ts'
import { asTriggerTable } from '../../catalog/triggers.ts'
import type { SessionServices } from '../session-services.ts'

export interface ColumnItem {
  readonly relation: TableDefinition | ViewDefinition
  readonly column: ColumnDefinition
}

export interface ConstraintItem {
  readonly table: TableDefinition
  readonly constraint: Constraint
  /** Set on a domain's check. The table then stands for the domain. */
  readonly domain?: DomainDefinition
}

export function objectsOfKind<K extends CatalogObject['kind']>(
  ...kinds: K[]
): (session: SessionServices) => Extract<CatalogObject, { kind: K }>[] {
  const isWanted = (object: CatalogObject): object is Extract<CatalogObject, { kind: K }> =>
    kinds.some((kind) => kind === object.kind)
  return ({ catalog }) => catalog.objects.filter(isWanted)
}

export const allSchemas = objectsOfKind('schema')
export const allTables = objectsOfKind('table')
export const allViews = objectsOfKind('view')
export const allSequences = objectsOfKind('sequence')
export const allFunctions = objectsOfKind('function')

export function* allColumns(session: SessionServices): Iterable<ColumnItem> {
  for (const relation of objectsOfKind('table', 'view')(session)) {
    for (const column of relation.columns) yield { relation, column }
  }
}

export function allIndexes(session: SessionServices): TableIndex[] {
  return allTables(session).flatMap((table) =>
    table.indexes.map((index): TableIndex => ({ kind: 'index', table, index })),
  )
}

export function allConstraints(session: SessionServices): ConstraintItem[] {
  return allTables(session).flatMap((table) => constraintsOf(table).map((constraint) => ({ table, constraint })))
}

export function allDomainChecks(session: SessionServices): ConstraintItem[] {
  return objectsOfKind('domain')(session).flatMap((domain) =>
    domain.checks.map(({ id = domain.id, name, expression, isNotValid }) => ({
      table: tableOfDomain(domain),
      constraint: { id, name, expression, validated: !isNotValid },
      domain,
    })),
  )
}

export function withDomainChecks(session: SessionServices): ConstraintItem[] {
  return [...allConstraints(session), ...allDomainChecks(session)]
}

export function allTriggers(session: SessionServices): { table: TableDefinition; trigger: TriggerDefinition }[] {
  return objectsOfKind(
    'table',
    'view',
  )(session)
    .map(asTriggerTable)
    .flatMap((table) => table.triggers.map((trigger) => ({ table, trigger })))
}

/** As in PostgreSQL, where foreign keys are triggers. Clients look for keys only if this is set. */
export function hasTriggers({ id, triggers, foreignKeys }: TableDefinition, { catalog }: SessionServices): boolean {
  return triggers.length + foreignKeys.length + catalog.referencesTo(id).length > 0
}

export function kindOf(constraint: Constraint): 'primary key' | 'unique' | 'exclusion' | 'foreign key' | 'check' {
  return 'parts' in constraint
    ? (constraint.constraint?.kind ?? 'unique')
    : 'parentId' in constraint
      ? 'foreign key'
      : 'check'
}

export function deferralOf(constraint: Constraint): {
  readonly deferrable: boolean
  readonly initiallyDeferred: boolean
} {
  const deferral = 'parts' in constraint ? constraint.constraint : 'parentId' in constraint ? constraint : undefined
  return deferral ?? { deferrable: false, initiallyDeferred: false }
}

/** The id of each part's column, or 0 for an expression. */
export function indexColumns({ parts }: IndexDefinition): ColumnNumber[] {
  return parts.map(({ on }) => (typeof on === 'number' ? on : 0))
}

/** A constraint's own columns, in its order. */
export function constrainedColumns(constraint: Constraint): readonly ColumnNumber[] {
  if ('parts' in constraint) return indexColumns(constraint)
  return 'parentId' in constraint ? constraint.columnIds : constraint.expression.columnIds
}
