/** ON CONFLICT: which unique indexes decide that there is a conflict, and what is done about it. */

import type { IndexElem, InferClause, OnConflictClause } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { positionOfId } from '../../catalog/columns.ts'
import { isExclusion } from '../../catalog/exclusion.ts'
import type { IndexDefinition, TableDefinition } from '../../catalog/objects.ts'
import type { StoredExpression } from '../../catalog/stored-sql.ts'
import type { Column, Expression, OnConflict } from '../algebra.ts'
import type { Binding, Scope } from '../binding.ts'
import { reference } from '../build.ts'
import { nodesOf } from '../nodes.ts'
import { addItem, columnsOf } from '../query/range-item.ts'
import { bindCondition } from '../query/select.ts'
import { fieldsOf } from '../query/selection.ts'
import type { Field } from '../scope.ts'
import { bindStored } from '../stored.ts'
import { asCondition } from '../typing/coerce.ts'
import { isSameExpression, rewriter } from '../walk.ts'
import { bindAssignments } from './assignments.ts'
import type { Target } from './target.ts'

export function bindOnConflict(clause: OnConflictClause, target: Target, outer: Scope): OnConflict {
  const { binding } = outer
  const { table } = target.scan
  const updates = clause.action === 'ONCONFLICT_UPDATE'
  if (updates && !clause.infer) {
    const hint = 'For example, ON CONFLICT (column_name).'
    throw binding.error(
      'syntax_error',
      'ON CONFLICT DO UPDATE requires inference specification or constraint name',
      clause.location,
      { hint },
    )
  }
  const { arbiters, inference } = clause.infer
    ? findArbiters(clause.infer, target, outer)
    : { arbiters: table.indexes.filter((index) => index.unique || isExclusion(index)) }
  if (arbiters.some(({ constraint }) => constraint?.deferrable)) {
    throw binding.error(
      'object_not_in_prerequisite_state',
      'ON CONFLICT does not support deferrable unique constraints/exclusion constraints as arbiters',
    )
  }
  if (updates && arbiters.some(isExclusion))
    throw binding.error('wrong_object_type', 'ON CONFLICT DO UPDATE not supported with exclusion constraints')
  if (!updates) return { arbiters, inference, update: undefined }
  const excluded = columnsOf(table, binding)
  outer.level.provide(excluded, 'input')
  const scope = outer.in('UPDATE', [
    target,
    addItem({ name: 'excluded', fields: fieldsOver(target, excluded) }, {}, outer),
  ])
  const set = bindAssignments(clause.targetList, target, scope, () => {
    throw binding.unsupported('setting several columns from a volatile subquery in ON CONFLICT')
  })
  return { arbiters, inference, update: { excluded, set, where: bindCondition(clause.whereClause, 'WHERE', scope) } }
}

/** The target's fields, read from other columns in place of its table's. */
function fieldsOver({ fields, scan }: Target, columns: readonly Column[]): Field[] {
  const replacements = new Map(scan.columns.map(({ id }, position) => [id, columns[position]]))
  const { expression: rewrite } = rewriter((node) => {
    const column = node.kind === 'column' ? replacements.get(node.id) : undefined
    return column && reference(column)
  })
  return fields.map(({ name, modifier, expression }) => ({ name, modifier, expression: rewrite(expression) }))
}

function findArbiters(clause: InferClause, target: Target, scope: Scope): Pick<OnConflict, 'arbiters' | 'inference'> {
  const { binding } = scope
  const { table, columns } = target.scan
  if (clause.conname !== undefined) return { arbiters: [findConstraint(clause.conname, table, binding)] }
  const [parts, given] = binding.within({ ...binding.source, foldsLiterals: true }, () => [
    nodesOf(clause.indexElems, 'IndexElem').map((element) => bindElement(element, clause.location, scope)),
    clause.whereClause && asCondition(scope.in('index predicates').bind(clause.whereClause), 'WHERE', binding),
  ])
  const stored = (expression: StoredExpression): Expression =>
    bindStored(expression, table, [{ name: table.name, fields: fieldsOf(columns) }], binding)
  const arbiters = table.indexes.filter((index) => {
    if (!index.unique) return false
    const own = index.parts.map(({ on }) =>
      typeof on === 'number' ? reference(required(columns[positionOfId(table, on)], 'column')) : stored(on),
    )
    return covers(own, parts) && covers(parts, own)
  })
  const predicates = arbiters.map(({ predicate }) => predicate && stored(predicate))
  return { arbiters, inference: { given, predicates } }
}

function findConstraint(name: string, table: TableDefinition, binding: Binding): IndexDefinition {
  const index = table.indexes.find((candidate) => candidate.constraint && candidate.name === name)
  if (index) return index
  throw [...table.checks, ...table.foreignKeys].some((constraint) => constraint.name === name)
    ? binding.error('wrong_object_type', 'constraint in ON CONFLICT clause has no associated index')
    : binding.error('undefined_object', `constraint "${name}" for table "${table.name}" does not exist`)
}

function bindElement(element: IndexElem, location: number | undefined, scope: Scope): Expression {
  const { binding } = scope
  if (element.collation || element.opclass)
    throw binding.unsupported('a collation or operator class in ON CONFLICT', location)
  const option =
    element.ordering !== 'SORTBY_DEFAULT'
      ? 'ASC/DESC'
      : element.nulls_ordering !== 'SORTBY_NULLS_DEFAULT' && 'NULLS FIRST/LAST'
  if (option)
    throw binding.error('invalid_column_reference', `${option} is not allowed in ON CONFLICT clause`, location)
  return scope
    .in('index expressions')
    .bind(element.expr ?? { ColumnRef: { fields: [{ String: { sval: element.name } }], location } })
}

function covers(some: readonly Expression[], others: readonly Expression[]): boolean {
  return others.every((other) => some.some((one) => isSameExpression(one, other)))
}
