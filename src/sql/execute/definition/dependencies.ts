/** Whatever can be dropped, and what would lose its meaning if it were. */
import { hasCondition } from '../../../context/sql-error.ts'
import { columnsReadByView, isBrokenBy } from '../../bind/definition/stored-text.ts'
import { bindStoredExpression, bindTriggerCondition } from '../../bind/table-expressions.ts'
import { freeColumns } from '../../bind/walk.ts'
import type { Constraint } from '../../catalog/lookup-keys.ts'
import { asView, nounOf } from '../../catalog/materialized.ts'
import { displayName, formatType } from '../../catalog/names.ts'
import type {
  CatalogObject,
  ColumnDefinition,
  Dependent,
  ObjectId,
  TableDefinition,
  TriggerDefinition,
} from '../../catalog/objects.ts'
import type { Execution } from '../execution.ts'
import { dependentsOf, membersOf } from './changes.ts'
import { sequencesOf } from './sequences.ts'

export type Target =
  | { readonly kind: 'object'; readonly object: CatalogObject }
  | { readonly kind: 'part'; readonly table: TableDefinition; readonly part: Constraint }
  | { readonly kind: 'trigger'; readonly table: TableDefinition; readonly part: TriggerDefinition }
  | {
      readonly kind: 'column' | 'default'
      readonly table: TableDefinition
      readonly column: ColumnDefinition
      readonly position: number
    }

export interface Dependents {
  /** These go with the target, as a table's sequences do. */
  readonly owned: readonly Target[]
  /** These stand in its way unless CASCADE is given. */
  readonly blocking: readonly Target[]
}

export function ownerOf(target: Target): CatalogObject {
  return target.kind === 'object' ? target.object : target.table
}

export function identityOf(target: Target): string {
  if (target.kind === 'object') return `${target.object.id}`
  return 'part' in target ? `${target.part.id}` : `${target.table.id} ${target.kind} ${target.position}`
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
      return dependentsOfColumn(execution, target.table, target.position)
    case 'part':
      return dependentsOfPart(execution, target.table, target.part)
    case 'default':
    case 'trigger':
      return { owned: [], blocking: [] }
  }
}

function dependentsOfObject(execution: Execution, object: CatalogObject): Dependents {
  if (object.kind === 'schema') return { owned: [], blocking: membersOf(execution, object.id).map(whole) }
  const dependents = dependentsOf(execution, object.id)
  const blocking = dependents.flatMap((dependent) => {
    if (asView(dependent)?.uses?.includes(object.id)) return whole(dependent)
    if (dependent.kind === 'table') return membersNeeding(execution, dependent, object.id)
    return dependent.kind === 'sequence' ? [] : whole(dependent)
  })
  return { owned: dependents.filter(({ kind }) => kind === 'sequence').map(whole), blocking }
}

function dependentsOfPart(execution: Execution, table: TableDefinition, part: Constraint): Dependents {
  const foreignKeys = foreignKeysTo(execution, table, ({ parentIndexId }) => parentIndexId === part.id)
  if (!('parts' in part) || part.constraint?.kind !== 'primary key') return { owned: [], blocking: foreignKeys }
  const keyless = { ...table, indexes: table.indexes.filter((index) => index !== part) }
  const views = dependentsOf(execution, table.id).filter((each) => isBrokenBy(each, keyless, execution))
  return { owned: [], blocking: [...foreignKeys, ...views.map(whole)] }
}

function membersNeeding({ catalog }: Execution, table: TableDefinition, id: ObjectId): Target[] {
  const usesIt = ({ uses }: Dependent): boolean => uses?.includes(id) ?? false
  const columns = table.columns.flatMap((column, position): Target[] => {
    const hasType = column.domainId === id || catalog.ownerOf(column.typeOid)?.id === id
    if (!hasType && !usesIt(column)) return []
    return [{ kind: hasType || column.generated !== undefined ? 'column' : 'default', table, column, position }]
  })
  const foreignKeys = table.foreignKeys.filter(({ parentId }) => parentId === id)
  return [
    ...columns,
    ...table.triggers.filter(usesIt).map((part): Target => ({ kind: 'trigger', table, part })),
    ...partsOf(table, [...table.indexes.filter(usesIt), ...table.checks.filter(usesIt), ...foreignKeys]),
  ]
}

function dependentsOfColumn(execution: Execution, table: TableDefinition, position: number): Dependents {
  const reads = (source: string | number | undefined): boolean => readsColumn(execution, table, source, position)
  const parts = [
    ...table.indexes.filter((index) => reads(index.predicate) || index.parts.some(({ source }) => reads(source))),
    ...table.checks.filter(({ columns }) => columns.includes(position)),
    ...table.foreignKeys.filter(({ columns }) => columns.includes(position)),
  ]
  const sequences = sequencesOf(execution, table).filter(({ ownedBy }) => ownedBy?.column === position)
  return {
    owned: [...partsOf(table, parts), ...sequences.map(whole)],
    blocking: [
      ...generatedFrom(execution, table, position),
      ...foreignKeysTo(execution, table, ({ parentColumns }) => parentColumns.includes(position)),
      ...viewsReading(execution, table, position),
      ...triggersReading(execution, table, position),
    ],
  }
}

function readsColumn(
  execution: Execution,
  table: TableDefinition,
  source: string | number | undefined,
  position: number,
): boolean {
  if (typeof source !== 'string') return source === position
  return freeColumns(bindStoredExpression(source, table, execution)).has(position)
}

export function generatedFrom(execution: Execution, table: TableDefinition, source: number): Target[] {
  return table.columns.flatMap((column, position): Target[] =>
    readsColumn(execution, table, column.generated, source) ? [{ kind: 'column', table, column, position }] : [],
  )
}

export function viewsReading(execution: Execution, table: TableDefinition, position: number): Target[] {
  return dependentsOf(execution, table.id)
    .filter((object) => {
      const view = asView(object)
      return view !== undefined && columnsReadByView(view, table, execution).has(position)
    })
    .map(whole)
}

/** A condition on whole rows does not need any one column, so the test is whether it still binds. */
function triggersReading(execution: Execution, table: TableDefinition, position: number): Target[] {
  const narrowed = { ...table, columns: table.columns.toSpliced(position, 1) }
  const needsIt = ({ updateOf, when }: TriggerDefinition): boolean => {
    try {
      if (when !== undefined) bindTriggerCondition(when, narrowed, execution)
      return updateOf.includes(position)
    } catch (error) {
      if (hasCondition(error, 'undefined_column')) return true
      throw error
    }
  }
  return table.triggers.filter(needsIt).map((part) => ({ kind: 'trigger', table, part }))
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
  const table = describeObject(execution, target.table)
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
  if (object.kind !== 'function') return `${object.kind === 'domain' ? 'type' : nounOf(object)} ${name}`
  return `function ${name}(${object.args.map(({ typeOid }) => formatType(execution, typeOid)).join(',')})`
}
