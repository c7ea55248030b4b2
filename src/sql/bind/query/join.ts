/** JOIN … ON, USING and NATURAL. */

import type { JoinExpr } from 'libpg-query'
import { boolType } from '../../types/boolean.ts'
import type { Expression, Relation } from '../algebra.ts'
import type { Binding, Scope } from '../binding.ts'
import { allOf, compute, constant, reference } from '../build.ts'
import { namesOf } from '../nodes.ts'
import { useField } from '../scalar/column-reference.ts'
import { applyOperator } from '../scalar/comparison.ts'
import { checkWidth } from '../scalar/row.ts'
import type { Field, RangeItem } from '../scope.ts'
import { asCondition } from '../typing/coerce.ts'
import { unify } from '../typing/common-type.ts'
import { freeColumns, isSameExpression, visit } from '../walk.ts'
import { describeLock } from './locking.ts'
import { addItem, checkNameConflicts, type FromPart } from './range-item.ts'

interface MergedColumn {
  readonly left: Field
  readonly right: Field
  readonly field: Field
  readonly test: Expression
}

export function bindJoin(node: JoinExpr, leftPart: FromPart, rightPart: FromPart, scope: Scope): FromPart {
  const { binding } = scope
  const { jointype } = node
  checkNameConflicts(leftPart.items, rightPart.items, binding)
  const keepsRight = jointype === 'JOIN_RIGHT' || jointype === 'JOIN_FULL'
  const keepsLeft = jointype === 'JOIN_LEFT' || jointype === 'JOIN_FULL'
  if (keepsRight) checkNotLateral(leftPart, rightPart, binding)
  const left = keepsRight ? nullable(leftPart, scope) : leftPart
  const right = keepsLeft ? nullable(rightPart, scope) : rightPart
  const sides = [...left.items, ...right.items]
  const merged = mergeColumns(node, visibleFields(left.items), visibleFields(right.items), binding)
  binding.source.notes?.merges.set(node, merged)
  const on = node.quals
    ? asCondition(scope.in('JOIN conditions', sides).bind(node.quals), 'JOIN/ON', binding)
    : allOf(merged.map(({ test }) => test))
  const type = jointype === 'JOIN_INNER' ? 'inner' : jointype === 'JOIN_FULL' ? 'full' : 'left'
  const [outer, inner] = jointype === 'JOIN_RIGHT' ? [right, left] : [left, right]
  const relation: Relation = { kind: 'join', type, left: outer.relation, right: inner.relation, on }
  return {
    relation,
    items: nameJoin(node, sides, merged, scope),
    targets: [...left.targets, ...right.targets],
    conditions: [...left.conditions, ...right.conditions, ...(on && type === 'inner' ? [on] : [])],
  }
}

function visibleFields(items: readonly RangeItem[]): Field[] {
  return items.filter((item) => !item.needsQualifier).flatMap((item) => item.fields)
}

function nameJoin(
  node: JoinExpr,
  sides: readonly RangeItem[],
  merged: readonly MergedColumn[],
  scope: Scope,
): readonly RangeItem[] {
  if (merged.length === 0 && !node.alias) return sides
  const replaced = new Set(merged.flatMap(({ left, right }) => [left, right]))
  const shared = merged.map(({ field }) => field)
  const fields = [...shared, ...visibleFields(sides).filter((field) => !replaced.has(field))]
  checkWidth(fields.length, 'joins', scope.binding)
  const join = addItem({ name: undefined, fields, isJoin: true }, node, scope)
  if (node.alias) return [join]
  const items: RangeItem[] = sides
    .filter(({ name }) => name !== undefined)
    .map((item) => (item.needsQualifier ? item : { ...item, needsQualifier: true }))
  if (node.join_using_alias) {
    const using = addItem(
      { name: undefined, fields: shared, needsQualifier: true, isJoin: true },
      { alias: node.join_using_alias },
      scope,
    )
    scope.binding.source.notes?.items.set(node.join_using_alias, using)
    checkNameConflicts(items, [using], scope.binding)
    items.push(using)
  }
  return [...items, join]
}

function checkNotLateral(left: FromPart, right: FromPart, binding: Binding): void {
  const expression = (node: Expression): void => {
    if (node.kind !== 'column') return
    const used = left.items.find(({ fields }) => fields.some((field) => isSameExpression(field.expression, node)))
    if (!used) return
    const detail = 'The combining JOIN type must be INNER or LEFT for a LATERAL reference.'
    throw binding.error(
      'invalid_column_reference',
      `invalid reference to FROM-clause entry for table "${used.name}"`,
      node,
      { detail },
    )
  }
  if (freeColumns(right.relation).size > 0) visit(right.relation, { expression })
}

/** The side that an outer join pads with nulls. Its items learn how to tell a padded row from a row of nulls. */
function nullable(part: FromPart, { binding, level }: Scope): FromPart {
  const [target] = part.targets
  if (target)
    throw binding.error(
      'feature_not_supported',
      `${describeLock(target)} cannot be applied to the nullable side of an outer join`,
    )
  const marker = binding.column('present', boolType)
  const needsMarker = part.items.some(({ presence, scan }) => !presence && !scan)
  level.provide([marker], 'input')
  return {
    relation: compute(part.relation, needsMarker ? [{ column: marker, expression: constant(boolType, true) }] : []),
    items: part.items.map((item) => ({ ...item, presence: item.presence ?? reference(item.scan?.rowKey ?? marker) })),
    targets: [],
    conditions: [],
  }
}

function mergeColumns(
  node: JoinExpr,
  leftFields: readonly Field[],
  rightFields: readonly Field[],
  binding: Binding,
): MergedColumn[] {
  if (!node.isNatural && !node.usingClause) return []
  const names = node.isNatural
    ? leftFields.map(({ name }) => name).filter((name) => rightFields.some((field) => field.name === name))
    : namesOf(node.usingClause)
  return names.map((name, index) => {
    if (names.indexOf(name) < index)
      throw binding.error('duplicate_column', `column name "${name}" appears more than once in USING clause`)
    const left = usingField(leftFields, name, 'left', binding)
    const right = usingField(rightFields, name, 'right', binding)
    const [one, other] = [useField(left, binding), useField(right, binding)]
    const { type, modifier, values } = unify([one, other], 'JOIN/USING', binding)
    const side = node.jointype === 'JOIN_FULL' ? undefined : values[node.jointype === 'JOIN_RIGHT' ? 1 : 0]
    const expression: Expression = side ?? { kind: 'coalesce', type, operands: values }
    return {
      left,
      right,
      field: { name, expression, modifier },
      test: applyOperator('=', one, other, undefined, binding),
    }
  })
}

function usingField(fields: readonly Field[], name: string, side: 'left' | 'right', binding: Binding): Field {
  const [field, rival] = fields.filter((candidate) => candidate.name === name)
  if (rival)
    throw binding.error('ambiguous_column', `common column name "${name}" appears more than once in ${side} table`)
  if (!field)
    throw binding.error(
      'undefined_column',
      `column "${name}" specified in USING clause does not exist in ${side} table`,
    )
  return field
}
