/** Columns, stars, whole rows, and the fields and elements of a value. */

import type { A_Indices, A_Indirection, ColumnRef, Node } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import type { RowTypeDefinition } from '../../catalog/objects.ts'
import type { Scalar } from '../../catalog/stored-sql.ts'
import { int4Type } from '../../types/integer.ts'
import type { RecordField } from '../../types/record.ts'
import { isRecordType, recordType } from '../../types/record.ts'
import { isKind, unwrap, visitProperties } from '../nodes.ts'
import { endsInStar } from '../scalar/column-reference.ts'
import type { RangeItem } from '../scope.ts'
import { constantOf, settled } from './casts.ts'
import type { ColumnOrigin, ReachableRow, Storer, Typed } from './storer.ts'
import { typed } from './storer.ts'

function columnsOf(node: ColumnRef, storer: Storer): Typed[] {
  const noted = required(storer.notes.references.get(node), 'a bound reference')
  if ('row' in noted) return [wholeRow(noted.row, storer)]
  const keys = 'system' in noted ? [noted.system.expression] : noted.fields
  return keys.map((key) => storer.read(required(storer.columns.get(key), 'a column in reach')))
}

function wholeRow(item: RangeItem, storer: Storer): Typed {
  const { node, columns } = required(storer.rows.get(item.fields), 'a row in reach')
  return item.isScalar && columns[0] ? storer.read(columns[0]) : typed(node, recordType)
}

function rowNamedBy(node: Node | undefined, storer: Storer): ReachableRow | undefined {
  const noted = isKind(node, 'ColumnRef') ? storer.notes.references.get(node.ColumnRef) : undefined
  return noted && 'row' in noted && !noted.row.isScalar ? storer.rows.get(noted.row.fields) : undefined
}

export function storeReference(node: Node & { ColumnRef: ColumnRef }, storer: Storer): Typed {
  const value = required(columnsOf(node.ColumnRef, storer)[0], 'a column')
  const row = rowNamedBy(node, storer)
  const type = storer.notes.expressions.get(node)?.type
  if (!row || !type || !isRecordType(type)) return value
  storer.namesakes.set(type.fields, row.namesakes)
  return { ...value, type }
}

/** An entry of a list, in which a star stands for many. */
export function storeEntry(node: Node | undefined, storer: Storer): Typed[] {
  if (isKind(node, 'ColumnRef') && endsInStar(node.ColumnRef)) return columnsOf(node.ColumnRef, storer)
  if (!isKind(node, 'A_Indirection') || !isKind(node.A_Indirection.indirection?.at(-1), 'A_Star'))
    return [storer.scalar(node)]
  const { arg, indirection = [] } = node.A_Indirection
  const before = { arg, indirection: indirection.slice(0, -1) }
  const { type } = storeIndirection(before, storer)
  return (isRecordType(type) ? type.fields : []).map((_, index) => storeIndirection(before, storer, index))
}

/** With `lastField`, goes on to the field at that index. */
export function storeIndirection({ arg, indirection = [] }: A_Indirection, storer: Storer, lastField?: number): Typed {
  let value = storer.scalar(arg)
  let named = rowNamedBy(arg, storer)
  let pending: A_Indices[] = []
  for (const step of [...indirection, ...(lastField === undefined ? [] : [lastField])]) {
    if (typeof step !== 'number' && isKind(step, 'A_Indices')) {
      pending.push(step.A_Indices)
      continue
    }
    const row = subscripted(value, pending, storer)
    const fields = isRecordType(row.type) ? row.type.fields : []
    const index = typeof step === 'number' ? step : fields.findIndex(({ name }) => name === unwrap(step, 'String').sval)
    const column = named?.columns[index]
    value = column ? storer.read(column) : fieldOf(row, fields, index, storer)
    named = undefined
    pending = []
  }
  return subscripted(value, pending, storer)
}

function fieldOf(row: Typed, fields: readonly RecordField[], index: number, storer: Storer): Typed {
  const { name, type, modifier, domain } = required(fields[index], 'a field')
  const owner = storer.binding.catalog.rowTypeOf(row.type)
  const namesake = owner ? originsOf(owner, storer)[index] : storer.namesakes.get(fields)?.[index]
  if (namesake) storer.readOrigin(namesake)
  const node: Scalar = { kind: 'field', row: row.node, field: namesake ?? name }
  return { ...typed(node, type, modifier), domain: storer.binding.catalog.domainOf({ domainId: domain?.oid }) }
}

function originsOf({ id, columns }: RowTypeDefinition, storer: Storer): ColumnOrigin[] {
  return columns.map(({ id: columnId }) => ({ relationId: storer.use(id), columnId }))
}

function subscripted(container: Typed, indices: readonly A_Indices[], storer: Storer): Typed {
  if (indices.length === 0) return container
  const isSlice = indices.some((index) => index.is_slice)
  const bound = (node: Node | undefined): Scalar | undefined => node && settled(storer.scalar(node), storer).node
  const indexes = indices.map(({ is_slice, lidx, uidx }) => ({
    isSlice,
    lower: isSlice && !is_slice ? constantOf(1, int4Type, storer) : bound(lidx),
    upper: bound(uidx),
  }))
  const type = isSlice ? container.type : (container.type.element ?? container.type)
  return typed({ kind: 'subscript', container: container.node, indexes }, type, container.modifier)
}

export function readsOwnQuery(tree: Scalar, { ownItems }: Storer): boolean {
  let reads = false
  visitProperties(tree, (key, value) => {
    reads ||= key === 'columnId' || (key === 'item' && ownItems.has(Number(value)))
  })
  return reads
}
