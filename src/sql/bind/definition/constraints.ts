/** Keys, checks and foreign keys, whether written on a column or on the table. */

import type { Constraint } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { sqlError, unsupported } from '../../../context/sql-error.ts'
import { BTREE, findIndexMethod } from '../../catalog/index-methods.ts'
import type { Deferral, ReferentialAction } from '../../catalog/objects.ts'
import { itemsOf, namesOf, unwrap } from '../nodes.ts'
import { type DefinitionContext, honourOnly, relationName } from './context.ts'
import type { NewCheck, NewConstraint, NewExclusion, NewForeignKey, NewKey } from './definitions.ts'
import { bindIndexPart } from './index-parts.ts'

const ACTIONS: Readonly<Record<string, ReferentialAction>> = {
  a: 'no action',
  r: 'restrict',
  c: 'cascade',
  n: 'set null',
  d: 'set default',
}

const KEY_FIELDS = ['contype', 'conname', 'deferrable', 'initdeferred'] as const
const VALIDITY_FIELDS = ['is_enforced', 'skip_validation', 'initially_valid'] as const

/** `column` is the one that the constraint is written on, if any. */
export function bindConstraint(
  node: Constraint,
  column: string | undefined,
  context: DefinitionContext,
): NewConstraint {
  switch (node.contype) {
    case 'CONSTR_PRIMARY':
    case 'CONSTR_UNIQUE':
      return bindKey(node, column, context)
    case 'CONSTR_CHECK':
      return bindCheck(node, context)
    case 'CONSTR_FOREIGN':
      return bindForeignKey(node, column)
    case 'CONSTR_EXCLUSION':
      return bindExclusion(node, context)
    case 'CONSTR_NOTNULL':
      throw unsupported('NOT NULL as a table constraint')
    default:
      throw unsupported('ENFORCED or NOT ENFORCED')
  }
}

export function deferralOf({ deferrable = false, initdeferred = false }: Constraint): Deferral {
  return { deferrable: deferrable || initdeferred, initiallyDeferred: initdeferred }
}

function bindKey(node: Constraint, column: string | undefined, context: DefinitionContext): NewKey {
  honourOnly(node, ...KEY_FIELDS, 'keys', 'including', 'nulls_not_distinct', 'options', 'indexname')
  if (node.options) context.passOverStorage('WITH (…)')
  return {
    kind: node.contype === 'CONSTR_PRIMARY' ? 'primary key' : 'unique',
    name: node.conname,
    columns: column === undefined ? namesOf(node.keys) : [column],
    included: namesOf(node.including),
    nullsNotDistinct: node.nulls_not_distinct ?? false,
    usingIndex: node.indexname,
    ...deferralOf(node),
  }
}

function bindExclusion(node: Constraint, context: DefinitionContext): NewExclusion {
  const { access_method: accessMethod = BTREE.name, exclusions = [], where_clause: predicate } = node
  honourOnly(node, ...KEY_FIELDS, 'exclusions', 'including', 'options', 'access_method', 'where_clause')
  if (node.options) context.passOverStorage('WITH (…)')
  const method = findIndexMethod(accessMethod)
  if (!method) throw sqlError('undefined_object', `access method "${accessMethod}" does not exist`)
  if (['gin', 'brin'].includes(method.name))
    throw sqlError('feature_not_supported', `access method "${method.name}" does not support exclusion constraints`)
  const parts = exclusions.map(itemsOf).map(([element, operator]) => ({
    ...bindIndexPart(unwrap(element, 'IndexElem'), method, context),
    operator: namesOf(itemsOf(operator)).at(-1) ?? '',
  }))
  if (method !== BTREE && parts.some(({ descending, nullsFirst }) => descending || nullsFirst))
    throw sqlError('feature_not_supported', `access method "${method.name}" does not support ASC/DESC options`)
  return {
    kind: 'exclusion',
    name: node.conname,
    method,
    parts,
    included: namesOf(node.including),
    predicate: predicate && context.source(predicate),
    ...deferralOf(node),
  }
}

function isValidated(node: Constraint): boolean {
  if (!node.is_enforced) throw unsupported('NOT ENFORCED')
  return !node.skip_validation
}

export function bindCheck(node: Constraint, context: DefinitionContext): NewCheck {
  // NO INHERIT holds of itself, since no table has children.
  honourOnly(node, 'contype', 'conname', 'raw_expr', 'is_no_inherit', ...VALIDITY_FIELDS)
  return { kind: 'check', name: node.conname, expression: context.source(node.raw_expr), validated: isValidated(node) }
}

function bindForeignKey(node: Constraint, column: string | undefined): NewForeignKey {
  const { fk_matchtype: match, fk_del_action: onDelete = 'a', fk_upd_action: onUpdate = 'a' } = node
  const rules = ['fk_matchtype', 'fk_del_action', 'fk_del_set_cols', 'fk_upd_action'] as const
  honourOnly(node, ...KEY_FIELDS, ...VALIDITY_FIELDS, ...rules, 'pktable', 'fk_attrs', 'pk_attrs')
  return {
    kind: 'foreign key',
    name: node.conname,
    columns: column === undefined ? namesOf(node.fk_attrs) : [column],
    parent: relationName(node.pktable),
    parentColumns: namesOf(node.pk_attrs),
    matchFull: match === 'f',
    onDelete: required(ACTIONS[onDelete], 'an action'),
    onDeleteColumns: node.fk_del_set_cols && namesOf(node.fk_del_set_cols),
    onUpdate: required(ACTIONS[onUpdate], 'an action'),
    validated: isValidated(node),
    ...deferralOf(node),
  }
}

const ATTRIBUTES: Readonly<Record<string, readonly [string, 'deferrable' | 'initdeferred', boolean]>> = {
  CONSTR_ATTR_DEFERRABLE: ['DEFERRABLE', 'deferrable', true],
  CONSTR_ATTR_NOT_DEFERRABLE: ['NOT DEFERRABLE', 'deferrable', false],
  CONSTR_ATTR_DEFERRED: ['INITIALLY DEFERRED', 'initdeferred', true],
  CONSTR_ATTR_IMMEDIATE: ['INITIALLY IMMEDIATE', 'initdeferred', false],
}

/** On a column the parser lists DEFERRABLE and its kin as constraints of their own, after the one they belong to. */
export function attachAttributes(nodes: readonly Constraint[]): Constraint[] {
  const merged: Constraint[] = []
  for (const node of nodes) {
    const attribute = ATTRIBUTES[node.contype ?? '']
    if (attribute === undefined) {
      merged.push({ ...node })
      continue
    }
    const [clause, field, value] = attribute
    const owner = merged.at(-1)
    if (owner === undefined || !['CONSTR_PRIMARY', 'CONSTR_UNIQUE', 'CONSTR_FOREIGN'].includes(owner.contype ?? '')) {
      throw sqlError('syntax_error', `misplaced ${clause} clause`)
    }
    if (field in owner) throw sqlError('syntax_error', `multiple ${clause} clauses not allowed`)
    owner[field] = value
    if (owner.initdeferred && owner.deferrable === false) {
      throw sqlError('syntax_error', 'constraint declared INITIALLY DEFERRED must be DEFERRABLE')
    }
  }
  return merged
}
