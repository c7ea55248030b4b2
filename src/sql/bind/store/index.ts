/** Expressions and queries on their way into the catalog: bound as usual, and then retraced with the binder's notes. */

import type { Node } from 'libpg-query'
import { CONDITIONS } from '../../../context/conditions.ts'
import { SqlError, sqlError, unsupported } from '../../../context/sql-error.ts'
import type { ColumnNumber } from '../../catalog/ids.ts'
import type { TableDefinition } from '../../catalog/objects.ts'
import { anySession, expressionText } from '../../catalog/print/index.ts'
import type { Style } from '../../catalog/print/printer.ts'
import type { Scalar, StoredExpression, StoredQuery } from '../../catalog/stored-sql.ts'
import type { ParsedStatement } from '../../parse/parse.ts'
import { parseExpression } from '../../parse/parse.ts'
import type { SessionServices } from '../../system/session-services.ts'
import type { BoundQuery, Expression } from '../algebra.ts'
import { bindTopLevel } from '../bind-query.ts'
import { startBinding } from '../binders.ts'
import type { Source } from '../binding.ts'
import { visitProperties } from '../nodes.ts'
import { Notes } from '../notes.ts'
import type { RangeItem } from '../scope.ts'
import { parseStored, parseStoredQuery } from '../stored.ts'
import type { Purpose } from '../table-expressions.ts'
import { bindTableExpression } from '../table-expressions.ts'
import { assigned, settled } from './casts.ts'
import { storeSelect } from './query.ts'
import { storeScalar } from './scalar.ts'
import type { Reachable, StorerParts } from './storer.ts'
import { Storer, typed } from './storer.ts'

const PARTS: StorerParts = { scalar: storeScalar, query: storeSelect }

/** SQL as a statement has it, or as it was printed from something stored, whose names are then all qualified. */
export interface Written {
  readonly node: Node
  readonly statement?: ParsedStatement
  readonly stored?: Source['stored']
}

export function storeExpression(
  { node, ...source }: Written,
  session: SessionServices,
  purpose: Purpose,
): { stored: StoredExpression; expression: Expression } {
  const notes = new Notes()
  const { expression, binding, items } = bindTableExpression(node, { ...source, notes }, session, purpose)
  const storer = new Storer(binding, notes, PARTS)
  const { kind, table, target } = purpose
  if (table) for (const item of items) declareRow(item, table, kind === 'trigger', storer)
  if (kind !== 'trigger' && [...notes.references.values()].some((reference) => 'row' in reference))
    throw unsupported("a reference to the whole row in a table's expression")
  const value = settled(storer.scalar(node), storer, target?.modifier)
  const { node: tree } = target ? assigned(value, target, storer) : value
  const stored = { tree, uses: [...storer.uses], columnIds: columnsIn(tree) }
  checkReadBack(() => bindTableExpression(parseStored(stored, table, session.catalog), { stored }, session, purpose))
  return { stored, expression }
}

/** In order of first appearance, which is how PostgreSQL lists those of a check. */
function columnsIn(tree: Scalar): ColumnNumber[] {
  const ids = new Set<ColumnNumber>()
  visitProperties(tree, (_, node) => {
    if (isAttribute(node)) ids.add(node.columnId)
  })
  return [...ids]
}

function isAttribute(node: unknown): node is Scalar & { kind: 'attribute' } {
  return typeof node === 'object' && node !== null && 'kind' in node && node.kind === 'attribute'
}

function declareRow(item: RangeItem, table: TableDefinition, isTrigger: boolean, storer: Storer): void {
  const { catalog } = storer.binding
  const row = item.name === 'old' ? 'old' : 'new'
  const columns = table.columns.map((column): Reachable => {
    const node: Scalar = { kind: 'attribute', columnId: column.id, row: isTrigger ? row : undefined }
    return {
      ...typed(node, catalog.typeByOid(column.typeOid), column.modifier),
      domain: catalog.domainOf(column),
      origins: [],
    }
  })
  storer.declare(item, { node: { kind: 'triggerRow', row }, columns, namesakes: [] })
}

/** `what` names the objects that cannot hold a query which writes. */
export function storeQuery(
  { node, ...source }: Written,
  session: SessionServices,
  what: 'views' | 'materialized views',
): { stored: StoredQuery; bound: BoundQuery } {
  const notes = new Notes()
  const binding = startBinding(session, { ...source, notes, foldsLiterals: true })
  const bound = bindTopLevel(node, binding)
  if (bound.tables.some(({ access }) => access === 'write'))
    throw sqlError(
      'feature_not_supported',
      `${what} must not ${what === 'views' ? 'contain' : 'use'} data-modifying statements in WITH`,
    )
  const storer = new Storer(binding, notes, PARTS)
  const { tree } = storer.query(node)
  const reads = [...storer.reads].map(([relationId, columnIds]) => ({ relationId, columnIds: [...columnIds] }))
  const stored = { tree, uses: [...new Set([...storer.uses, ...storer.reads.keys(), ...notes.primaryKeys])], reads }
  checkReadBack(() => bindStoredQuery(stored, session))
  return { stored, bound }
}

/** What could not be used later is refused now. */
function checkReadBack(bind: () => unknown): void {
  try {
    bind()
  } catch (cause) {
    if (!(cause instanceof SqlError) || cause.code === CONDITIONS.statement_too_complex.code) throw cause
    throw unsupported('this form of a stored expression or query', { cause, detail: cause.message })
  }
}

export function bindStoredQuery(stored: StoredQuery, session: SessionServices): BoundQuery {
  return bindTopLevel(parseStoredQuery(stored, session.catalog), startBinding(session, { stored, foldsLiterals: true }))
}

/**
 * Stores an expression of `from` for another table with columns of the same names. As in PostgreSQL it keeps its casts
 * and its constants' types. Where they no longer fit the columns, those that nobody wrote are chosen afresh.
 */
export function restate(
  stored: StoredExpression,
  from: TableDefinition,
  session: SessionServices,
  purpose: Purpose,
): StoredExpression {
  const inStyle = (style: Style): StoredExpression => {
    const { node } = parseExpression(expressionText(anySession(session.catalog), stored, from, style))
    return storeExpression({ node, stored }, session, purpose).stored
  }
  try {
    return inStyle('plain')
  } catch (error) {
    if (!(error instanceof SqlError)) throw error
    return inStyle('loose')
  }
}
