/** VALUES and set operations: queries whose columns take the common type of several sources. */

import type { SelectStmt } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import type { Expression, Relation, Selection } from '../algebra.ts'
import type { Scope } from '../binding.ts'
import { reference } from '../build.ts'
import { itemsOf } from '../nodes.ts'
import { requireOrdering } from '../scalar/comparison.ts'
import { bindEntry, checkWidth } from '../scalar/row.ts'
import type { Query } from '../scope.ts'
import { unify } from '../typing/common-type.ts'
import { LockRequests } from './locking.ts'
import { applyLimit, applyOrdering, bindOrdering } from './ordering.ts'
import { Outputs } from './outputs.ts'
import { fieldsOf, selectValues, valuesOf } from './selection.ts'

export type SetOperation = Extract<Relation, { kind: 'setOperation' }>

export function bindValues(node: SelectStmt, parent: Scope): Query {
  const scope = parent.nested().in('VALUES')
  const { binding } = scope
  new LockRequests(node.lockingClause, undefined, binding).refuse('VALUES')
  const written = (node.valuesLists ?? []).map((list) => itemsOf(list).flatMap((item) => bindEntry(item, scope)))
  const first = checkRowLengths(written, scope)
  const unified = first.map((_, index) =>
    unify(
      written.map((row) => required(row[index], 'value')),
      'VALUES',
      binding,
    ),
  )
  const columns = unified.map(({ type, modifier }, index) => binding.column(`column${index + 1}`, type, modifier))
  const rows = written.map((_, index) => unified.map(({ values }) => required(values[index], 'value')))
  return sortAndLimit({ relation: { kind: 'values', rows, columns }, columns }, node, parent)
}

/** Gives the first row. */
export function checkRowLengths<T extends Expression | undefined>(
  rows: readonly (readonly T[])[],
  { binding }: Scope,
): readonly T[] {
  const first = required(rows[0], 'row')
  const odd = rows.find((row) => row.length !== first.length)
  if (odd) throw binding.error('syntax_error', 'VALUES lists must all be the same length', odd[0])
  checkWidth(first.length, 'VALUES lists', binding)
  return first
}

export function bindSetOperation(node: SelectStmt, parent: Scope): Query {
  const relation = combineSides(node, bindSide(node.larg, parent), bindSide(node.rarg, parent), parent)
  return sortAndLimit({ relation, columns: relation.columns }, node, parent)
}

export function bindSide(side: SelectStmt | undefined, parent: Scope): Query {
  const node = required(side, 'side of a set operation')
  new LockRequests(node.lockingClause, undefined, parent.binding).refuse('UNION/INTERSECT/EXCEPT')
  return parent.bindQuery({ SelectStmt: node })
}

export function combineSides(node: SelectStmt, left: Query, right: Query, { binding }: Scope): SetOperation {
  const operator = node.op === 'SETOP_UNION' ? 'union' : node.op === 'SETOP_INTERSECT' ? 'intersect' : 'except'
  const construct = operator.toUpperCase()
  const all = node.all ?? false
  new LockRequests(node.lockingClause, undefined, binding).refuse('UNION/INTERSECT/EXCEPT')
  const rightValues = valuesOf(right, binding)
  if (left.fields.length !== rightValues.length) {
    throw binding.error('syntax_error', `each ${construct} query must have the same number of columns`, rightValues[0])
  }
  const unified = valuesOf(left, binding).map((value, index) =>
    unify([value, required(rightValues[index], 'value')], construct, binding),
  )
  const columns = unified.map(({ type, modifier }, index) =>
    binding.column(required(left.fields[index], 'field').name, type, modifier),
  )
  if (!all || operator !== 'union')
    for (const column of columns) requireOrdering(reference(column), 'equality', binding)
  const side = (query: Query, which: number): Selection =>
    selectValues(
      query,
      unified.map(({ values }) => required(values[which], 'value')),
      binding,
    )
  const first = operator === 'union' && !all ? keepingDuplicates(side(left, 0)) : side(left, 0)
  return { kind: 'setOperation', operator, all, left: first, right: side(right, 1), columns }
}

/** In a chain of UNIONs only the last needs to remove duplicates. */
function keepingDuplicates({ relation, columns }: Selection): Selection {
  const isUnion = relation.kind === 'setOperation' && relation.operator === 'union'
  return { relation: isUnion ? { ...relation, all: true } : relation, columns }
}

export function sortAndLimit({ relation, columns }: Selection, node: SelectStmt, parent: Scope): Query {
  const fields = fieldsOf(columns)
  const item = { name: undefined, fields }
  const scope = parent.nested().in('SELECT', [item])
  scope.binding.source.notes?.items.set(node, item)
  scope.level.provide(columns, 'input')
  const outputs = new Outputs(fields, scope)
  const ordering = bindOrdering(node, outputs, scope)
  const { aggregates, windows, setCalls } = scope.level
  const stray = ordering.terms.find(({ index }) => !outputs.isSelected(index))
  if (stray && (!node.valuesLists || aggregates.length + windows.length + setCalls.length > 0)) {
    const detail = 'Only result column names can be used, not expressions or functions.'
    const hint = 'Add the expression/function to every SELECT, or move the UNION into a FROM clause.'
    throw scope.binding.error('feature_not_supported', 'invalid UNION/INTERSECT/EXCEPT ORDER BY clause', stray.node, {
      detail,
      hint,
    })
  }
  const { relation: sorted, keys } = applyOrdering(relation, ordering, outputs)
  return { relation: applyLimit(sorted, node, keys, scope), fields, provided: scope.level.columns }
}
