/** CREATE TABLE in its three forms, and CREATE INDEX. */

import type { CreateStmt, CreateTableAsStmt, IndexElem, IndexStmt, IntoClause, Node, OnCommitAction } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { sqlError, unsupported } from '../../../context/sql-error.ts'
import { BTREE, findIndexMethod } from '../../catalog/index-methods.ts'
import { namesOf, nodesOf, unwrap } from '../nodes.ts'
import { bindColumn } from './columns.ts'
import { bindConstraint } from './constraints.ts'
import { type DefinitionContext, honourOnly, relationName } from './context.ts'
import type { CreateIndex, CreateTable, CreateTableAs, LikeOption, NewName, TableHeading } from './definitions.ts'
import { bindIndexPart } from './index-parts.ts'

/** The parser's bits. The others (compression, statistics, storage) stand for things that no table here has. */
const LIKE_OPTIONS: readonly (readonly [LikeOption, number])[] = [
  ['comments', 1],
  ['constraints', 4],
  ['defaults', 8],
  ['generated', 16],
  ['identity', 32],
  ['indexes', 64],
]

export function bindCreateTable(node: CreateStmt, context: DefinitionContext): CreateTable {
  honourOnly(node, 'relation', 'tableElts', 'options', 'oncommit', 'if_not_exists')
  if (node.options) context.passOverStorage('WITH (…)')
  const name = context.newName(node.relation)
  const elements = (node.tableElts ?? []).map((element) => bindElement(element, name.name, context))
  return { kind: 'createTable', ...heading(name, node.oncommit, node.if_not_exists), elements }
}

function heading(name: NewName, action: OnCommitAction = 'ONCOMMIT_NOOP', ifNotExists = false): TableHeading {
  if (action !== 'ONCOMMIT_NOOP' && !name.temporary && name.schema !== 'pg_temp') {
    throw sqlError('invalid_table_definition', 'ON COMMIT can only be used on temporary tables')
  }
  const onCommit = action === 'ONCOMMIT_DROP' ? 'drop' : action === 'ONCOMMIT_DELETE_ROWS' ? 'delete rows' : undefined
  return { name, ifNotExists, onCommit }
}

function bindElement(node: Node, table: string, context: DefinitionContext): CreateTable['elements'][number] {
  if ('ColumnDef' in node) return bindColumn(node.ColumnDef, table, context)
  if ('Constraint' in node) return bindConstraint(node.Constraint, undefined, context)
  const { relation, options = 0 } = unwrap(node, 'TableLikeClause')
  const including = new Set(LIKE_OPTIONS.filter(([, bit]) => options & bit).map(([option]) => option))
  return { kind: 'like', relation: relationName(relation), including }
}

export function bindCreateTableAs(node: CreateTableAsStmt, context: DefinitionContext): CreateTableAs {
  if (!node.query || !('SelectStmt' in node.query)) throw unsupported('CREATE TABLE … AS EXECUTE')
  const into: IntoClause = required(node.into, 'a table to create')
  honourOnly(into, 'rel', 'colNames', 'options', 'onCommit', 'skipData')
  if (into.options) context.passOverStorage('WITH (…)')
  return {
    kind: 'createTableAs',
    ...heading(context.newName(into.rel), into.onCommit, node.if_not_exists),
    columnNames: namesOf(into.colNames),
    query: context.source(node.query),
    withData: !into.skipData,
    isMaterializedView: node.objtype === 'OBJECT_MATVIEW',
  }
}

export function bindCreateIndex(node: IndexStmt, context: DefinitionContext): CreateIndex {
  const { accessMethod = BTREE.name, unique = false } = node
  const passedOver = ['indexIncludingParams', 'options', 'concurrent'] as const
  const shape = ['accessMethod', 'indexParams', 'whereClause', 'unique', 'nulls_not_distinct'] as const
  honourOnly(node, 'idxname', 'relation', 'if_not_exists', ...shape, ...passedOver)
  const method = findIndexMethod(accessMethod)
  if (!method) throw sqlError('undefined_object', `access method "${accessMethod}" does not exist`)
  if (unique && !method.canBeUnique) {
    throw sqlError('feature_not_supported', `access method "${method.name}" does not support unique indexes`)
  }
  if (node.options) context.passOverStorage('WITH (…)')
  return {
    kind: 'createIndex',
    name: node.idxname,
    concurrently: node.concurrent ?? false,
    table: relationName(node.relation),
    ifNotExists: node.if_not_exists ?? false,
    method,
    parts: nodesOf(node.indexParams, 'IndexElem').map((part) => bindIndexPart(part, method, context)),
    included: nodesOf(node.indexIncludingParams, 'IndexElem').map(includedColumn),
    unique,
    nullsNotDistinct: node.nulls_not_distinct ?? false,
    predicate: node.whereClause && context.source(node.whereClause),
  }
}

function includedColumn({ name }: IndexElem): string {
  if (name !== undefined) return name
  throw sqlError('feature_not_supported', 'expressions are not supported in included columns')
}
