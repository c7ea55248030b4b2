/** The SET list of UPDATE and of ON CONFLICT DO UPDATE. */

import type { MultiAssignRef, Node, ResTarget } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import type { ColumnDefinition } from '../../catalog/objects.ts'
import type { Assignment, Expression } from '../algebra.ts'
import type { Binding, Scope } from '../binding.ts'
import { reference } from '../build.ts'
import { isKind, nodesOf } from '../nodes.ts'
import { assignToPart } from '../scalar/array.ts'
import { bindEntry, fieldsOfRow } from '../scalar/row.ts'
import { bindRowSubquery } from '../scalar/subquery.ts'
import { assign } from '../typing/coerce.ts'
import { volatilityOf } from '../walk.ts'
import { defaultOf, positionOfColumn, type Target } from './target.ts'

/** Undefined stands for DEFAULT. */
export type WrittenValue = Expression | undefined

export function bindWrittenValues(nodes: readonly Node[], scope: Scope): WrittenValue[] {
  return nodes.flatMap((node): WrittenValue[] => (isKind(node, 'SetToDefault') ? [undefined] : bindEntry(node, scope)))
}

/** `evaluateOnce` gives a value that reads the same each time, for a volatile subquery that sets several columns. */
export function bindAssignments(
  nodes: readonly Node[] | undefined,
  item: Target,
  scope: Scope,
  evaluateOnce: (value: Expression) => Expression,
): Assignment[] {
  const { binding } = scope
  const { table, columns } = item.scan
  const values = new Map<number, Expression>()
  const whole = new Set<number>()
  let row: readonly WrittenValue[] = []
  for (const target of nodesOf(nodes, 'ResTarget')) {
    const { val, indirection } = target
    if (isKind(val, 'MultiAssignRef') && val.MultiAssignRef.colno === 1)
      row = bindSourceRow(val.MultiAssignRef, scope, evaluateOnce)
    const value = isKind(val, 'MultiAssignRef')
      ? row[(val.MultiAssignRef.colno ?? 1) - 1]
      : isKind(val, 'SetToDefault')
        ? undefined
        : scope.bind(val)
    const position = positionOfColumn(target, item, binding)
    const column = required(columns[position], 'column')
    const definition = required(table.columns[position], 'column')
    if (whole.has(position) || (!indirection && values.has(position))) {
      throw binding.error('syntax_error', `multiple assignments to same column "${column.name}"`)
    }
    if (value) checkAssignable(definition, binding)
    if (indirection) {
      const current = values.get(position) ?? binding.noteNode(reference(column), { ResTarget: target })
      values.set(position, assignToPart(column, current, indirection, requireValue(value, target, binding), scope))
      continue
    }
    whole.add(position)
    if (definition.generated === undefined)
      values.set(position, value ? assign(value, column, binding) : defaultOf(table, position, binding))
  }
  return [...values].map(([position, value]) => ({ position, value }))
}

export function requireValue(value: WrittenValue, { location, indirection }: ResTarget, binding: Binding): Expression {
  if (value) return value
  const part = isKind(indirection?.[0], 'A_Indices') ? 'an array element' : 'a subfield'
  throw binding.error('feature_not_supported', `cannot set ${part} to DEFAULT`, location)
}

/** Why a column takes only DEFAULT, if it does. */
export function describeGenerated({ name, generated, identity }: ColumnDefinition): string | undefined {
  if (generated !== undefined) return `Column "${name}" is a generated column.`
  return identity?.always ? `Column "${name}" is an identity column defined as GENERATED ALWAYS.` : undefined
}

function checkAssignable(column: ColumnDefinition, binding: Binding): void {
  const detail = describeGenerated(column)
  if (detail)
    throw binding.error('generated_always', `column "${column.name}" can only be updated to DEFAULT`, undefined, {
      detail,
    })
}

function bindSourceRow(
  { source, ncolumns }: MultiAssignRef,
  scope: Scope,
  evaluateOnce: (value: Expression) => Expression,
): WrittenValue[] {
  const { binding } = scope
  let values: WrittenValue[]
  if (isKind(source, 'RowExpr')) values = bindWrittenValues(source.RowExpr.args ?? [], scope)
  else if (isKind(source, 'SubLink') && source.SubLink.subLinkType === 'EXPR_SUBLINK') {
    const row = bindRowSubquery(source.SubLink, scope)
    values = fieldsOfRow(volatilityOf(row) === 'volatile' ? evaluateOnce(row) : row, binding).map(
      ({ expression }) => expression,
    )
  } else {
    throw binding.error(
      'feature_not_supported',
      'source for a multiple-column UPDATE item must be a sub-SELECT or ROW() expression',
      source,
    )
  }
  if (values.length === ncolumns) return values
  throw binding.error('syntax_error', 'number of columns does not match number of values', source)
}
