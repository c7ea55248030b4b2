/** The FROM list: tables, views, WITH queries and subqueries, joined from left to right. */

import type { Node, RangeSubselect, RangeVar } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { sequenceView } from '../../system/sequences.ts'
import type { Selection } from '../algebra.ts'
import { Scope } from '../binding.ts'
import { crossJoin, singleRow } from '../build.ts'
import { describeSyntax } from '../nodes.ts'
import type { Field, Query, RangeItem } from '../scope.ts'
import { parseStoredQuery } from '../stored.ts'
import { withKnownType } from '../typing/coerce.ts'
import { freeColumns } from '../walk.ts'
import { bindFunctionItem } from './from-function.ts'
import { bindJoin } from './join.ts'
import type { LockRequests } from './locking.ts'
import {
  addItem,
  bindTable,
  checkNameConflicts,
  type FromPart,
  findRelation,
  partOf,
  viewFields,
} from './range-item.ts'
import { fieldsOf, select } from './selection.ts'
import { bindTransitionTable } from './transition-table.ts'

type Unnamed = Omit<FromPart, 'items'> & { readonly fields: readonly Field[] }

export function bindFrom(nodes: readonly Node[] | undefined, scope: Scope, locks?: LockRequests): FromPart {
  let whole: FromPart | undefined
  for (const node of nodes ?? []) {
    const part = bindPart(node, scope.in('FROM', whole?.items ?? []), locks)
    whole = whole ? combine(whole, part, scope) : part
  }
  return whole ?? { relation: singleRow(), items: [], targets: [], conditions: [] }
}

export function combine(left: FromPart, right: FromPart, { binding }: Scope): FromPart {
  checkNameConflicts(left.items, right.items, binding)
  return {
    relation: crossJoin(left.relation, right.relation),
    items: [...left.items, ...right.items],
    targets: [...left.targets, ...right.targets],
    conditions: [...left.conditions, ...right.conditions],
  }
}

/** The scope holds the items that LATERAL may reach. */
function bindPart(node: Node, scope: Scope, locks: LockRequests | undefined): FromPart {
  if ('RangeVar' in node) return bindNamed(node.RangeVar, scope, locks)
  if ('RangeSubselect' in node) return bindDerived(node.RangeSubselect, scope, locks)
  if ('RangeFunction' in node) return bindFunctionItem(node.RangeFunction, scope)
  if (!('JoinExpr' in node)) throw scope.binding.unsupported(describeSyntax(node), node)
  const left = bindPart(required(node.JoinExpr.larg, 'left side'), scope, locks)
  const right = bindPart(
    required(node.JoinExpr.rarg, 'right side'),
    scope.in('FROM', [...scope.items, ...left.items]),
    locks,
  )
  return bindJoin(node.JoinExpr, left, right, scope)
}

function bindNamed(node: RangeVar, scope: Scope, locks: LockRequests | undefined): FromPart {
  const { binding } = scope
  const { relname: name = '', alias } = node
  const named = ({ fields, ...part }: Unnamed, schema?: string, rowTypeOid?: number): FromPart => ({
    ...part,
    items: [addItem<RangeItem>({ name, schema, fields, rowTypeOid }, node, scope)],
  })
  const readCommonTable =
    node.schemaname === undefined ? scope.search(({ commonTables }) => commonTables?.get(name)) : undefined
  if (readCommonTable) return named(adopt(readCommonTable(node.location), scope))
  const transition = node.schemaname === undefined ? bindTransitionTable(name, binding) : undefined
  if (transition) return named(adopt(transition, scope))
  const found = findRelation(node, binding)
  const lock = locks?.claim(alias?.aliasname ?? name)
  const schema = found.kind === 'system view' ? found.schema : binding.catalog.schemaNameOf(found)
  if (found.kind === 'system view' || found.kind === 'sequence') {
    if (lock) throw binding.error('wrong_object_type', `cannot lock rows in ${found.kind} "${name}"`)
    const view = found.kind === 'sequence' ? sequenceView(found) : found
    const columns = view.columns.map((column) => binding.column(column.name, column.type))
    return named(adopt({ relation: { kind: 'systemView', view, columns }, columns }, scope), schema)
  }
  if (found.kind === 'view') {
    const part = binding.expand(found, { stored: found.query, foldsLiterals: true }, () =>
      adoptQuery(new Scope(binding).bindQuery(parseStoredQuery(found.query, binding.catalog), { lock }), scope),
    )
    return named({ ...part, fields: viewFields(found, part.fields) }, schema, found.id)
  }
  if (lock && found.materialized)
    throw binding.error('wrong_object_type', `cannot lock rows in materialized view "${name}"`)
  const item = bindTable(found, node, scope)
  binding.useTable(found, lock ? 'lock' : 'read')
  return { ...partOf(item.scan, item), targets: lock ? [{ scan: item.scan, ...lock }] : [] }
}

function bindDerived(node: RangeSubselect, scope: Scope, locks: LockRequests | undefined): FromPart {
  const { lateral, subquery, alias } = node
  const query = (lateral ? scope : scope.in('FROM', [])).bindQuery(subquery, { lock: locks?.claim(alias?.aliasname) })
  const { fields, ...part } = adoptQuery(query, scope)
  return { ...part, items: [addItem({ name: undefined, fields }, node, scope)] }
}

function adopt({ relation, columns }: Selection, { level }: Scope): Unnamed {
  level.provide(columns, 'input')
  return { relation, fields: fieldsOf(columns), targets: [], conditions: [] }
}

/** A query that hands over its locks hands over its expressions too, to be computed from the rows once locked. */
function adoptQuery(query: Query, scope: Scope): Unnamed {
  const { binding, level } = scope
  if (!query.locking) return adopt(select(query, binding), scope)
  const fields = query.fields.map(({ name, expression, modifier }) => ({
    name,
    expression: withKnownType(expression, binding),
    modifier,
  }))
  for (const { expression } of fields) {
    for (const id of freeColumns(expression)) if (query.provided.has(id)) level.columns.set(id, 'input')
  }
  return { relation: query.relation, fields, ...query.locking }
}
