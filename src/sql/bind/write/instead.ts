/**
 * A view with INSTEAD OF triggers is written as if it were a table. Whatever the statement, the rows that it would write
 * are inserted into that table, and the triggers take the place of the insertion.
 */

import type { RangeVar } from 'libpg-query'
import type { ViewDefinition } from '../../catalog/objects.ts'
import { asTriggerTable } from '../../catalog/triggers.ts'
import type { Delete, Insert, Instead, Relation, TableScan, Update } from '../algebra.ts'
import { type Binding, Scope } from '../binding.ts'
import { compute, reference } from '../build.ts'
import { bindTable } from '../query/range-item.ts'
import { selectValues } from '../query/selection.ts'
import type { Field, RangeItem } from '../scope.ts'
import { parseStoredQuery } from '../stored.ts'
import { withKnownType } from '../typing/coerce.ts'

export function hasInsteadTrigger({ triggers = [] }: ViewDefinition, wanted: Instead['operation']): boolean {
  return triggers.some(({ timing, operations }) => timing === 'INSTEAD OF' && operations.includes(wanted))
}

/** `rows` is the view's query, under the ids of the scan's columns. */
export function bindInsteadTarget(
  view: ViewDefinition,
  operation: Instead['operation'],
  node: RangeVar,
  scope: Scope,
): RangeItem & { readonly scan: TableScan; readonly rows: Relation | undefined } {
  const { binding } = scope
  const table = asTriggerTable(view)
  binding.useTable(table, 'write')
  const item = bindTable(table, node, scope)
  const scan = { ...item.scan, instead: { operation, assigned: [] } }
  return { ...item, scan, systemColumns: {}, rows: operation === 'INSERT' ? undefined : rowsOf(view, scan, binding) }
}

function rowsOf(view: ViewDefinition, { columns }: TableScan, binding: Binding): Relation {
  return binding.expand(view, { stored: view.query, foldsLiterals: true }, () => {
    const { relation, fields } = new Scope(binding).bindQuery(parseStoredQuery(view.query, binding.catalog))
    const computed = columns.flatMap((column, position) => {
      const field = fields[position]
      return field ? { column, expression: withKnownType(field.expression, binding) } : []
    })
    return compute(relation, computed)
  })
}

/**
 * For the UPDATE or DELETE of the rows in `input`. The fields of the `joined` items pass through as further columns of
 * the target, and the items that it gives read those.
 */
export function changeInstead(
  change: Update | Delete,
  { operation }: Instead,
  joined: readonly RangeItem[],
  { binding, level }: Scope,
): { relation: Insert; items: RangeItem[] } {
  const { target: scan, input } = change
  const set = change.kind === 'update' ? change.set : []
  const old = scan.columns.map(reference)
  const values = old.map((value, position) => set.find((each) => each.position === position)?.value ?? value)
  const columns = [...scan.columns]
  const pass = ({ name, expression, modifier }: Field): Field => {
    const column = binding.column(name, expression.type, modifier)
    values.push(expression)
    columns.push(column)
    return { name, expression: reference(column), modifier }
  }
  const items = joined.map(({ name, schema, needsQualifier, fields }) => ({
    name,
    schema,
    needsQualifier,
    fields: fields.map(pass),
  }))
  level.provide(columns, 'input')
  const source = selectValues({ relation: input, fields: [], provided: new Set() }, [...values, ...old], binding)
  const target = { ...scan, columns, instead: { operation, assigned: set.map(({ position }) => position) } }
  return { relation: { kind: 'insert', target, source, onConflict: undefined, isRowByRow: false }, items }
}
