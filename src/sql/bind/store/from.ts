/** The entries of a FROM list. Storing one also declares what its columns' names lead to. */

import type { Alias, JoinExpr, Node, RangeFunction, RangeVar } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import type { RowTypeDefinition } from '../../catalog/objects.ts'
import type {
  ColumnSource,
  FromItem,
  FunctionSource,
  ItemNumber,
  JoinItem,
  MergedColumnTree,
} from '../../catalog/stored-sql.ts'
import { sequenceView } from '../../system/sequences.ts'
import { recordType } from '../../types/record.ts'
import { columnNameOf } from '../column-name.ts'
import { isKind, namesOf, unwrap } from '../nodes.ts'
import type { Field, RangeItem } from '../scope.ts'
import { settled, storeCondition } from './casts.ts'
import { readsOwnQuery } from './references.ts'
import { storeFunction } from './scalar.ts'
import type { Reachable, Storer, Typed } from './storer.ts'
import { typed } from './storer.ts'

interface StoredItem {
  readonly tree: FromItem
  /** Those that a star would give. */
  readonly columns: readonly Reachable[]
}

type Traits = Pick<Reachable, 'origins' | 'domain'>

const JOIN_TYPES: Readonly<Record<string, JoinItem['type']>> = {
  JOIN_LEFT: 'LEFT',
  JOIN_RIGHT: 'RIGHT',
  JOIN_FULL: 'FULL',
}

export function storeFromItem(node: Node | undefined, storer: Storer): StoredItem {
  if (isKind(node, 'RangeVar')) return storeNamed(node.RangeVar, storer)
  if (isKind(node, 'RangeFunction')) return storeFunctions(node.RangeFunction, storer)
  if (isKind(node, 'JoinExpr')) return storeJoin(node.JoinExpr, storer)
  const written = unwrap(node, 'RangeSubselect')
  const { tree: query, outputs } = storer.query(written.subquery)
  const { fields } = required(storer.notes.queries.get(unwrap(written.subquery, 'SelectStmt')), 'a bound query')
  const names = fields.map(({ name }) => name)
  const tree: FromItem = {
    kind: 'subquery',
    ...aliasOf(written, storer),
    query,
    isLateral: written.lateral ?? false,
    names,
  }
  return declared(
    written,
    tree,
    outputs.map(({ domain }) => ({ origins: [], domain })),
    storer,
  )
}

function aliasOf(
  { alias }: { readonly alias?: Alias },
  storer: Storer,
): Pick<FromItem, 'item' | 'alias' | 'columnAliases'> {
  return { item: storer.nextItem(), alias: alias?.aliasname, columnAliases: namesOf(alias?.colnames) }
}

function boundItem(node: object, storer: Storer): RangeItem {
  return required(storer.notes.items.get(node), 'a bound FROM item')
}

export function columnsOfItem({ fields }: RangeItem, item: ItemNumber, traits: readonly Traits[]): Reachable[] {
  return fields.map(({ expression: { type }, modifier }, index) => ({
    ...typed({ kind: 'column', item, index }, type, modifier),
    origins: traits[index]?.origins ?? [],
    domain: traits[index]?.domain,
  }))
}

function declared(node: object, tree: FromItem, traits: readonly Traits[], storer: Storer): StoredItem {
  const { item, columnAliases } = tree
  const bound = boundItem(node, storer)
  const columns = columnsOfItem(bound, item, traits)
  const namesakes = columns.map(({ origins: [only, another] }, index) =>
    another || index < columnAliases.length ? undefined : only,
  )
  storer.declare(bound, { node: { kind: 'wholeRow', item }, columns, namesakes })
  for (const [name, expression] of Object.entries(bound.systemColumns ?? {})) {
    storer.columns.set(expression, { ...typed({ kind: 'systemColumn', item, name }, expression.type), origins: [] })
  }
  return { tree, columns }
}

function sourceOf(relation: RowTypeDefinition, storer: Storer): { columns: ColumnSource; traits: Traits[] } {
  const relationId = storer.use(relation.id)
  return {
    columns: { relationId, columnIds: relation.columns.map(({ id }) => id) },
    traits: relation.columns.map((column) => ({
      origins: [{ relationId, columnId: column.id }],
      domain: storer.binding.catalog.domainOf(column),
    })),
  }
}

function storeNamed(node: RangeVar, storer: Storer): StoredItem {
  const aliased = aliasOf(node, storer)
  const relation = storer.notes.relations.get(node)
  const names = boundItem(node, storer).fields.map(({ name }) => name)
  if (relation === undefined)
    return declared(node, { kind: 'common table', ...aliased, name: node.relname ?? '', names }, [], storer)
  if (relation.kind === 'system view') {
    const { schema, name } = relation
    const own = relation.columns.map((column) => column.name)
    return declared(node, { kind: 'system view', ...aliased, schema, name, names: own }, [], storer)
  }
  const { columns, traits } =
    relation.kind === 'sequence'
      ? { columns: { names: sequenceView(relation).columns.map(({ name }) => name) }, traits: [] }
      : sourceOf(relation, storer)
  const tree: FromItem = {
    kind: 'relation',
    ...aliased,
    relationId: storer.use(relation.id),
    isOnly: !node.inh,
    columns,
  }
  return declared(node, tree, traits, storer)
}

function storeFunctions(node: RangeFunction, storer: Storer): StoredItem {
  const functions = required(storer.notes.functions.get(node), 'bound functions')
  const { fields } = boundItem(node, storer)
  const traits: Traits[] = []
  const calls = functions.map(({ node: written, columns, hasDefinitions }): FunctionSource => {
    const { node: call } = isKind(written, 'FuncCall')
      ? storeFunction(written.FuncCall, columns[0]?.type ?? recordType, storer)
      : settled(storer.scalar(written), storer)
    const returns = isKind(written, 'FuncCall') ? storer.notes.calls.get(written.FuncCall)?.returns : undefined
    const relation = hasDefinitions || !returns ? undefined : storer.binding.catalog.rowTypeOf(returns)
    const source = relation && sourceOf(relation, storer)
    const names = columns.map((_, index) => required(fields[traits.length + index], 'a field').name)
    traits.push(...(source?.traits ?? columns.map(() => ({ origins: [] }))))
    const definitions = columns.map(({ type, modifier }) => ({ typeOid: storer.use(type.oid), modifier }))
    return { call, columns: source?.columns ?? { names }, definitions: hasDefinitions ? definitions : undefined }
  })
  const name = columnNameOf(required(functions[0], 'a function').node)
  const isLateral = node.lateral ?? calls.some(({ call }) => readsOwnQuery(call, storer))
  const hasOrdinality = node.ordinality ?? false
  return declared(
    node,
    { kind: 'function', ...aliasOf(node, storer), name, calls, isLateral, hasOrdinality },
    traits,
    storer,
  )
}

function storeJoin(node: JoinExpr, storer: Storer): StoredItem {
  const [left, right] = [storeFromItem(node.larg, storer), storeFromItem(node.rarg, storer)]
  const type = JOIN_TYPES[node.jointype ?? ''] ?? 'INNER'
  const aliased = aliasOf(node, storer)
  const merged = (storer.notes.merges.get(node) ?? []).map((column, index) => {
    const reached = (field: Field): Reachable => required(storer.columns.get(field), 'a merged column')
    const sides = { left: reached(column.left), right: reached(column.right) }
    const { name, expression, modifier } = column.field
    const side = simpleSide(type, sides, column.field)
    const origins = [...sides.left.origins, ...sides.right.origins]
    for (const origin of origins) storer.readOrigin(origin)
    const own = typed({ kind: 'column', item: aliased.item, index }, expression.type, modifier)
    return {
      tree: { name, left: left.columns.indexOf(sides.left), right: right.columns.indexOf(sides.right), side },
      column: { ...(side ? sides[side] : own), origins },
    }
  })
  const using = merged.map(({ tree }) => tree)
  const tree: JoinItem = {
    kind: 'join',
    ...aliased,
    type,
    left: left.tree,
    right: right.tree,
    on: node.quals && storeCondition(node.quals, storer),
    using,
    usingAlias: node.join_using_alias && { item: storer.nextItem(), name: node.join_using_alias.aliasname ?? '' },
  }
  const shared = merged.map(({ column }) => column)
  const columns = [
    ...shared,
    ...left.columns.filter((_, index) => using.every((each) => each.left !== index)),
    ...right.columns.filter((_, index) => using.every((each) => each.right !== index)),
  ]
  if (node.alias) return declared(node, tree, columns, storer)
  const declare = (key: object | undefined, item: ItemNumber, reachable: readonly Reachable[]): void => {
    const bound = key && storer.notes.items.get(key)
    if (bound) storer.declare(bound, { node: { kind: 'wholeRow', item }, columns: reachable, namesakes: [] })
  }
  declare(node, tree.item, columns)
  declare(node.join_using_alias, tree.usingAlias?.item ?? tree.item, shared)
  return { tree, columns }
}

/** The side whose column the merged one is, with no cast and no choice between the two. */
function simpleSide(
  type: JoinItem['type'],
  sides: Record<'left' | 'right', Typed>,
  { expression, modifier }: Field,
): MergedColumnTree['side'] {
  const candidates = { INNER: ['left', 'right'], LEFT: ['left'], RIGHT: ['right'], FULL: [] } as const
  return candidates[type].find(
    (side) => sides[side].type.oid === expression.type.oid && sides[side].modifier === modifier,
  )
}
