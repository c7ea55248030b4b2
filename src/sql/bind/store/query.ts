/** Queries: WITH, SELECT, VALUES, set operations, and the clauses that follow them. */

import type { CommonTableExpr, CTECycleClause, Node, SelectStmt, WithClause } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { unsupported } from '../../../context/sql-error.ts'
import { itemsWithin } from '../../catalog/from-items.ts'
import type {
  CommonTableTree,
  Constant,
  FromItem,
  GroupTerm,
  KeyTerm,
  QueryTree,
  Scalar,
  SelectTree,
} from '../../catalog/stored-sql.ts'
import { textType } from '../../types/text.ts'
import { isKind, itemsOf, namesOf, nodesOf } from '../nodes.ts'
import { LockRequests } from '../query/locking.ts'
import { isUnknown } from '../typing/coerce.ts'
import { distinctBy, storeOrder, storeWindow } from './call.ts'
import { settled, storeCondition } from './casts.ts'
import { columnsOfItem, storeFromItem } from './from.ts'
import { storeEntry } from './references.ts'
import type { StoredSelect, Storer, Typed } from './storer.ts'

type Body<T = QueryTree> = T extends QueryTree ? Omit<T, 'with' | 'order' | 'offset' | 'limit'> : never

export function storeSelect(node: SelectStmt, storer: Storer): StoredSelect {
  const tables = node.withClause && storeWith(node.withClause, storer)
  const { body, values } = node.valuesLists
    ? storeValues(node, storer)
    : node.larg
      ? storeSetOperation(node, storer)
      : storePlainSelect(node, storer)
  const count = (written: Node | undefined): Scalar | undefined =>
    written && settled(storer.scalar(written), storer).node
  const limit = count(node.limitCount)
  const tree: QueryTree = {
    ...body,
    with: tables,
    order: storeOrder(node.sortClause, (key) => storeKey(key, storer)),
    offset: count(node.limitOffset),
    limit: limit && { count: limit, withTies: node.limitOption === 'LIMIT_OPTION_WITH_TIES' },
  }
  // Nothing is noted for the union of a recursive query, whose columns are only read through its name.
  const outputs = (storer.notes.queries.get(node)?.fields ?? []).map(({ expression, modifier }, index) => ({
    type: isUnknown(expression.type) ? textType : expression.type,
    modifier,
    domain: values[index]?.domain,
  }))
  return { tree, outputs }
}

function storeKey(node: Node, storer: Storer): KeyTerm {
  return storer.notes.keys.get(node) ?? settled(storer.scalar(node), storer).node
}

function storeWith({ ctes, recursive: isRecursive = false }: WithClause, storer: Storer): QueryTree['with'] {
  return { isRecursive, tables: nodesOf(ctes, 'CommonTableExpr').map((node) => storeCommonTable(node, storer)) }
}

function storeCommonTable(node: CommonTableExpr, storer: Storer): CommonTableTree {
  const { ctename = '', aliascolnames, ctematerialized, ctequery, search_clause: search, cycle_clause: cycle } = node
  return {
    name: ctename,
    columnAliases: namesOf(aliascolnames),
    isMaterialized:
      ctematerialized === 'CTEMaterializeDefault' ? undefined : ctematerialized === 'CTEMaterializeAlways',
    query: storer.query(ctequery).tree,
    search: search && {
      isBreadthFirst: search.search_breadth_first ?? false,
      keys: namesOf(search.search_col_list),
      column: search.search_seq_column ?? '',
    },
    cycle: cycle && storeCycle(cycle, storer),
  }
}

function storeCycle(node: CTECycleClause, storer: Storer): CommonTableTree['cycle'] {
  const { cycle_mark_value: seen, cycle_mark_default: unseen } = node
  const mark = (value: Node | undefined): Constant => {
    const stored = settled(storer.scalar(value), storer).node
    if (stored.kind === 'constant') return stored
    throw unsupported('a mark of CYCLE that needs a cast, in stored SQL')
  }
  const truthOf = (value: Node | undefined): boolean | undefined =>
    isKind(value, 'A_Const') && value.A_Const.boolval ? (value.A_Const.boolval.boolval ?? false) : undefined
  return {
    keys: namesOf(node.cycle_col_list),
    column: node.cycle_mark_column ?? '',
    marks: truthOf(seen) === true && truthOf(unseen) === false ? undefined : { seen: mark(seen), unseen: mark(unseen) },
    pathColumn: node.cycle_path_column ?? '',
  }
}

interface StoredBody {
  readonly body: Body
  readonly values: readonly Typed[]
}

function storeValues(node: SelectStmt, storer: Storer): StoredBody {
  const rows = (node.valuesLists ?? []).map((list) =>
    itemsOf(list)
      .flatMap((entry) => storeEntry(entry, storer))
      .map((value) => settled(value, storer).node),
  )
  const item = storer.nextItem()
  const bound = required(storer.notes.items.get(node), 'the columns of VALUES')
  storer.declare(bound, { node: { kind: 'wholeRow', item }, columns: columnsOfItem(bound, item, []), namesakes: [] })
  return { body: { kind: 'values', item, rows }, values: [] }
}

function storeSetOperation({ op = 'SETOP_UNION', all, larg, rarg }: SelectStmt, storer: Storer): StoredBody {
  const side = (node: SelectStmt | undefined): QueryTree => storeSelect(required(node, 'a side'), storer).tree
  const operator = op.replace('SETOP_', '') + (all ? ' ALL' : '')
  return { body: { kind: 'set operation', operator, left: side(larg), right: side(rarg) }, values: [] }
}

function storePlainSelect(node: SelectStmt, storer: Storer): StoredBody {
  const from = (node.fromClause ?? []).map((item) => storeFromItem(item, storer).tree)
  const { fields } = required(storer.notes.queries.get(node), 'a bound query')
  const values = nodesOf(node.targetList, 'ResTarget')
    .flatMap(({ val }) => storeEntry(val, storer))
    .map((value) => settled(value, storer))
  const terms = node.groupClause?.flatMap((term) => flattened(storeGroupTerm(term, storer)))
  const body: Body = {
    kind: 'select',
    // A plain DISTINCT is a list of one empty node.
    distinct: node.distinctClause?.filter((key) => Object.keys(key).length > 0).map((key) => storeKey(key, storer)),
    outputs: values.map((value, index) => ({ name: required(fields[index], 'a field').name, value: value.node })),
    from,
    where: node.whereClause && storeCondition(node.whereClause, storer),
    groupBy: terms && {
      isDistinct: node.groupDistinct ?? false,
      terms: distinctBy(terms, (term) => (term.kind === 'key' ? term : terms.indexOf(term))),
    },
    having: node.havingClause && storeCondition(node.havingClause, storer),
    windows: nodesOf(node.windowClause, 'WindowDef').map((each) => ({
      name: each.name ?? '',
      window: storeWindow(each, storer),
    })),
    locks: storeLocks(node, from, storer),
  }
  return { body, values }
}

/** Brackets around keys mean something only inside ROLLUP and its kin. */
function flattened(term: GroupTerm): GroupTerm[] {
  return term.kind === 'list' && term.terms.length > 0 ? term.terms.flatMap(flattened) : [term]
}

function storeGroupTerm(node: Node, storer: Storer): GroupTerm {
  const termsOf = (nodes: readonly Node[] = []): GroupTerm[] => nodes.map((each) => storeGroupTerm(each, storer))
  if (isKind(node, 'RowExpr') && node.RowExpr.row_format === 'COERCE_IMPLICIT_CAST')
    return { kind: 'list', terms: termsOf(node.RowExpr.args).flatMap(flattened) }
  if (!isKind(node, 'GroupingSet')) return { kind: 'key', key: storeKey(node, storer) }
  const { kind, content } = node.GroupingSet
  const terms = termsOf(content)
  if (kind === 'GROUPING_SET_SETS') return { kind: 'GROUPING SETS', terms }
  return { kind: kind === 'GROUPING_SET_CUBE' ? 'CUBE' : kind === 'GROUPING_SET_ROLLUP' ? 'ROLLUP' : 'list', terms }
}

function storeLocks(
  { lockingClause }: SelectStmt,
  from: readonly FromItem[],
  { binding }: Storer,
): SelectTree['locks'] {
  const requests = new LockRequests(lockingClause, undefined, binding)
  return from.flatMap(itemsWithin).flatMap((item) => {
    if (item.kind !== 'relation' && item.kind !== 'subquery') return []
    const lock = requests.claim(
      item.alias ?? (item.kind === 'relation' ? binding.catalog.get(item.relationId)?.name : undefined),
    )
    return lock ? { item: item.item, ...lock } : []
  })
}
