/** The table that a statement writes, and the values that its columns take when none is given. */
import type { RangeVar, ResTarget, ReturningClause } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import type { TableDefinition } from '../../catalog/objects.ts'
import { parseExpression } from '../../parse/parse.ts'
import type { Binding } from '../binding.ts'
import { constant } from '../build.ts'
import type { Expression } from '../expression.ts'
import { bindTable, findRelation } from '../query/range-item.ts'
import type { Relation, TableScan } from '../relation.ts'
import { bindTargets } from '../scalar/row.ts'
import { type Query, type RangeItem, Scope } from '../scope.ts'
import { assign } from '../typing/coerce.ts'
import { callBuiltin } from '../typing/resolve-call.ts'

export type Target = RangeItem & { readonly scan: TableScan }

export function bindTarget(relation: RangeVar | undefined, scope: Scope): Target {
  const { binding } = scope
  const node = required(relation, 'target')
  const found = findRelation(node, binding)
  if (found.kind === 'sequence') throw binding.error('wrong_object_type', `cannot change sequence "${found.name}"`)
  if (found.kind !== 'table') throw binding.unsupported(`writing to view "${found.name}"`, node.location)
  binding.useTable(found, 'write')
  return bindTable(found, node, scope)
}

export function positionOfColumn({ name, location }: ResTarget, table: TableDefinition, binding: Binding): number {
  const position = table.columns.findIndex((column) => column.name === name)
  if (position >= 0) return position
  throw binding.error('undefined_column', `column "${name}" of relation "${table.name}" does not exist`, location)
}

/** Binds text from the catalog, over the columns of `item` if it may read any. */
export function bindStoredText(text: string, item: RangeItem | undefined, binding: Binding): Expression {
  const scope = new Scope(binding).in('check constraints', item ? [item] : [])
  return binding.within({ foldsLiterals: true, isQualified: true }, () => scope.bind(parseExpression(text).node))
}

/** Null for a generated column, which is computed as the row is written. */
export function defaultOf(table: TableDefinition, position: number, binding: Binding): Expression {
  const column = required(table.columns[position], 'column')
  const { catalog, session } = binding
  const type = catalog.typeByOid(column.typeOid)
  if (column.identity) {
    const sequence = constant(
      required(catalog.findType('pg_catalog', 'regclass', session), 'regclass'),
      column.identity.sequenceId,
    )
    return assign(callBuiltin('nextval', [sequence], undefined, binding), { ...column, type }, binding)
  }
  if (column.default === undefined) return constant(type, null)
  const value = bindStoredText(column.default, undefined, binding)
  return binding.within({}, () => assign(value, { ...column, type }, binding, 'default expression'))
}

export function withReturning(relation: Relation, clause: ReturningClause | undefined, scope: Scope): Query {
  const { binding } = scope
  if (clause?.options) throw binding.unsupported('RETURNING WITH', clause.options[0])
  const fields = bindTargets(clause?.exprs, scope.in('RETURNING'))
  if (clause && fields.length === 0)
    throw binding.error('syntax_error', 'RETURNING must have at least one column', clause.exprs?.[0])
  return { relation, fields, provided: scope.level.columns }
}
