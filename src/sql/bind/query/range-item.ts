/** Makes and names the entries of a FROM list. */

import type { Alias, RangeVar } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { MAX_FROM_ITEMS } from '../../../context/limits.ts'
import type { RelationDefinition, TableDefinition, ViewDefinition } from '../../catalog/objects.ts'
import { declaredOidOf } from '../../catalog/user-types.ts'
import { pure } from '../../functions/define.ts'
import type { SystemView } from '../../system/system-view.ts'
import { systemViewByOid } from '../../system/views/index.ts'
import { textType } from '../../types/text.ts'
import { ABSENT_SYSTEM_VIEWS } from '../absent.ts'
import type { Column, Relation, TableScan } from '../algebra.ts'
import type { Binding, Scope } from '../binding.ts'
import { call, reference } from '../build.ts'
import { namesOf } from '../nodes.ts'
import type { Field, Locking, RangeItem } from '../scope.ts'
import { fieldsOf } from './selection.ts'

/** A row's key stands in for its place on disk: it is unique in its table, and can be compared and ordered. */
const ROW_IDENTIFIER = pure('ctid', [textType], textType, (key) => Buffer.from(key, 'latin1').toString('hex'))

/** A part of a FROM list, with the names that it brings into scope. */
export interface FromPart extends Locking {
  readonly relation: Relation
  readonly items: readonly RangeItem[]
}

export function partOf(relation: Relation, item: RangeItem): FromPart {
  return { relation, items: [item], targets: [], conditions: [] }
}

export function findRelation(node: RangeVar, binding: Binding): RelationDefinition | SystemView {
  const { catalogname, schemaname, relname = '', location } = node
  if (catalogname !== undefined) throw binding.unsupported('a cross-database reference', location)
  const found = binding.catalog.findRelationOrIndex(schemaname, relname, binding.names)
  if (!found) {
    const isSystem = (schemaname ?? 'pg_catalog') === 'pg_catalog' && ABSENT_SYSTEM_VIEWS.test(relname)
    if (isSystem) throw binding.unsupported(`the system view ${relname}`, location)
    const name = schemaname === undefined ? relname : `${schemaname}.${relname}`
    throw binding.error('undefined_table', `relation "${name}" does not exist`, location)
  }
  if (found.kind === 'index') throw binding.error('wrong_object_type', `"${relname}" is an index`, location)
  const relation = found.kind === 'system view' ? required(systemViewByOid(found.oid), 'a system view') : found
  binding.source.notes?.relations.set(node, relation)
  return relation
}

export function columnsOf(table: TableDefinition | ViewDefinition, binding: Binding): Column[] {
  return table.columns.map((column) =>
    binding.column(column.name, binding.catalog.typeByOid(declaredOidOf(column)), column.modifier),
  )
}

/** The fields of a view's query, under the view's names for them. */
export function viewFields({ columns }: ViewDefinition, fields: readonly Field[]): Field[] {
  return columns.map(({ name }, position) => ({ ...required(fields[position], "a view's column"), name }))
}

export function bindTable(
  table: TableDefinition,
  node: RangeVar,
  scope: Scope,
): RangeItem & { readonly scan: TableScan } {
  const { binding } = scope
  const columns = columnsOf(table, binding)
  const rowKey = binding.column('row key', textType)
  const scan: TableScan = { kind: 'table', table, alias: node.alias?.aliasname ?? table.name, columns, rowKey }
  scope.level.provide([...columns, rowKey], 'input')
  const item = {
    name: table.name,
    schema: binding.catalog.schemaNameOf(table),
    fields: fieldsOf(columns),
    scan,
    rowTypeOid: table.id,
    systemColumns: { ctid: call(ROW_IDENTIFIER, [reference(rowKey)], textType) },
  }
  return addItem(item, node, scope)
}

/** Applies the alias of the node that the item is written as, and makes the item known to its query. */
export function addItem<T extends RangeItem>(item: T, node: { readonly alias?: Alias }, { binding, level }: Scope): T {
  const { alias } = node
  const name = alias?.aliasname ?? item.name
  const fields = rename(item.fields, namesOf(alias?.colnames), `table "${name}"`, binding)
  const named = { ...item, name, schema: alias ? undefined : item.schema, fields }
  binding.source.notes?.items.set(node, named)
  if (level.items.push(named) > MAX_FROM_ITEMS)
    throw binding.error('statement_too_complex', 'too many range table entries')
  return named
}

export function rename<T extends { readonly name: string }>(
  columns: readonly T[],
  names: readonly string[],
  owner: string,
  binding: Binding,
  location?: number,
): T[] {
  if (names.length > columns.length) {
    const message = `${owner} has ${columns.length} columns available but ${names.length} columns specified`
    throw binding.error('invalid_column_reference', message, location)
  }
  return columns.map((column, index) => ({ ...column, name: names[index] ?? column.name }))
}

/** Two relations of one name may stand together only if their schemas tell them apart. */
export function checkNameConflicts(left: readonly RangeItem[], right: readonly RangeItem[], binding: Binding): void {
  for (const { name, schema } of right) {
    const clashes = (other: RangeItem): boolean =>
      other.name === name && (!schema || !other.schema || other.schema === schema)
    if (name !== undefined && left.some(clashes))
      throw binding.error('duplicate_alias', `table name "${name}" specified more than once`)
  }
}
