/** Subqueries in expressions: EXISTS, IN, ANY, ALL, ARRAY(…), and those that give one value or one row. */

import type { SubLink } from 'libpg-query'
import { arrayCollector } from '../../functions/array/syntax.ts'
import type { AggregateFunction } from '../../functions/routine.ts'
import { boolType } from '../../types/boolean.ts'
import type { SqlType } from '../../types/type.ts'
import type { Expression, Relation, Selection } from '../algebra.ts'
import type { Binding, Place, Scope } from '../binding.ts'
import { not, reference } from '../build.ts'
import { isKind } from '../nodes.ts'
import { select, selectValue } from '../query/selection.ts'
import type { Query } from '../scope.ts'
import { arrayTypeOf } from '../type-name.ts'
import { withKnownType } from '../typing/coerce.ts'
import { volatilityOf } from '../walk.ts'
import { makeRow } from './column-reference.ts'
import { compareRows, NEGATIONS, symbolOf } from './comparison.ts'
import { bindRowEntries, fieldsOfRow } from './row.ts'
import { share, shareAll } from './share.ts'

const TABLE_CLAUSES = / (expressions|constraints|predicates)$|^trigger /

function bindInnerQuery({ subselect, location }: SubLink, scope: Scope): Query {
  const { clause } = scope
  if (TABLE_CLAUSES.test(clause)) {
    throw scope.binding.error('feature_not_supported', `cannot use subquery in ${clause.slice(0, -1)}`, location)
  }
  return scope.bindQuery(subselect)
}

export function bindSubquery(node: SubLink, scope: Scope): Expression {
  const { binding } = scope
  const query = bindInnerQuery(node, scope)
  if (node.subLinkType === 'EXISTS_SUBLINK') return { kind: 'exists', type: boolType, query: query.relation }
  const selection = select(query, binding)
  if (node.subLinkType === 'ANY_SUBLINK' || node.subLinkType === 'ALL_SUBLINK')
    return bindQuantified(node, selection, scope)
  const [column, extra] = selection.columns
  if (!column || extra) throw binding.error('syntax_error', 'subquery must return only one column', node.location)
  if (node.subLinkType === 'EXPR_SUBLINK') {
    return binding.noteModifier(
      { kind: 'scalar', type: column.type, query: selection.relation, id: column.id },
      column.modifier,
    )
  }
  const type = column.type.element ? column.type : arrayTypeOf(column.type)
  return aggregateOver(selection.relation, arrayCollector(column.type), [reference(column)], type, binding)
}

/** A subquery that folds all the rows of a relation into one value. */
export function aggregateOver(
  input: Relation,
  routine: AggregateFunction,
  args: readonly Expression[],
  type: SqlType,
  binding: Binding,
): Expression {
  const column = binding.column(routine.name, type)
  const calls = [{ column, routine, args, distinct: false, filter: undefined, order: [] }]
  return { kind: 'scalar', type, query: { kind: 'aggregate', input, groups: [], calls }, id: column.id }
}

export function negate(test: Expression): Expression {
  return test.kind === 'compare' ? { ...test, operator: NEGATIONS[test.operator] } : not(test)
}

function bindQuantified(node: SubLink, { relation, columns }: Selection, scope: Scope): Expression {
  const { binding } = scope
  const { testexpr, operName, location } = node
  const left = isKind(testexpr, 'RowExpr') ? bindRowEntries(testexpr.RowExpr, scope) : [scope.bind(testexpr)]
  checkArity(left.length, columns.length, location, binding)
  const symbol = operName ? symbolOf(operName, location, binding) : '='
  const quantify = (operands: readonly Expression[]): Expression => {
    const test = compareRows(symbol, operands, columns.map(reference), location, binding)
    const any = { kind: 'anyRow', type: boolType, query: relation } as const
    return node.subLinkType === 'ANY_SUBLINK' ? { ...any, test } : not({ ...any, test: negate(test) })
  }
  // A bare test can become a join, so the operands are set apart only when they must not run for every row.
  return left.some((value) => volatilityOf(value) === 'volatile') ? shareAll(left, binding, quantify) : quantify(left)
}

/** A subquery of at most one row, as a record. */
export function bindRowSubquery(node: SubLink, scope: Scope): Expression {
  const { binding } = scope
  const query = bindInnerQuery(node, scope)
  const row = makeRow(
    query.fields.map(({ name, expression }) => ({ name, expression: withKnownType(expression, binding) })),
  )
  return selectValue(query, row, binding)
}

export function compareWithRowSubquery(
  symbol: string,
  left: readonly Expression[],
  node: SubLink,
  place: Place,
  scope: Scope,
): Expression {
  const { binding } = scope
  return share(bindRowSubquery(node, scope), binding, (row) => {
    const right = fieldsOfRow(row, binding).map(({ expression }) => expression)
    checkArity(left.length, right.length, place, binding)
    return compareRows(symbol, left, right, place, binding)
  })
}

function checkArity(wanted: number, given: number, place: Place, binding: Binding): void {
  if (given !== wanted)
    throw binding.error('syntax_error', `subquery has too ${given > wanted ? 'many' : 'few'} columns`, place)
}
