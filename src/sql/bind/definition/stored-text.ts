/** Expressions and queries on their way into the catalog, and again whenever something they name is renamed. */

import type { Node } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { SqlError, unsupported } from '../../../context/sql-error.ts'
import type { Catalog } from '../../catalog/catalog.ts'
import { asView } from '../../catalog/materialized.ts'
import { formatType, withoutPath } from '../../catalog/names.ts'
import type {
  CatalogObject,
  ColumnDefinition,
  ObjectId,
  TableDefinition,
  ViewDefinition,
} from '../../catalog/objects.ts'
import { parseExpression, parseStatements } from '../../parse/parse.ts'
import type { SessionServices } from '../../system/session-services.ts'
import { boolType } from '../../types/boolean.ts'
import { quoteLiteral } from '../../types/identifier.ts'
import { int4Type } from '../../types/integer.ts'
import { NO_MODIFIER } from '../../types/type.ts'
import { bindViewQuery } from '../bind-query.ts'
import type { Expression } from '../expression.ts'
import { isKind, namesOf, spellingOf } from '../nodes.ts'
import type { BoundQuery } from '../relation.ts'
import { bindTableExpression } from '../table-expressions.ts'
import type { Source } from './definitions.ts'
import { expressionText, queryText } from './deparse.ts'
import { Speller } from './spelling.ts'

type Purpose = Omit<Parameters<typeof bindTableExpression>[3], 'observer'>

interface Stored {
  readonly text: string
  readonly uses: readonly ObjectId[]
}

/** Works on a copy, since the statement may be run again. */
function spellExpression(
  source: Source,
  session: SessionServices,
  purpose: Purpose,
  after: Catalog,
): { node: Node; expression: Expression; uses: ObjectId[] } {
  const node = structuredClone(source.node)
  const speller = new Speller(session, after, purpose.table, purpose.kind === 'trigger')
  const expression = bindTableExpression(node, source.statement, session, { ...purpose, observer: speller })
  // A trigger's rows are always called old and new, so no renaming can outdate a reference to one.
  if (purpose.kind !== 'trigger' && speller.readsWholeRow(node))
    throw unsupported("a reference to the whole row in a table's expression")
  speller.applyTo(node, 'respelled')
  return { node, expression, uses: [...speller.uses] }
}

function spellQuery(
  source: Source,
  session: SessionServices,
  after: Catalog,
  columns: 'respelled' | 'as written',
): { node: Node; bound: BoundQuery; uses: ObjectId[] } {
  const node = structuredClone(source.node)
  const speller = new Speller(session, after)
  const bound = bindViewQuery(node, source.statement, session, speller)
  speller.applyTo(node, columns)
  return { node, bound, uses: [...speller.uses] }
}

export function storeExpression(
  source: Source,
  session: SessionServices,
  purpose: Purpose,
): Stored & { expression: Expression } {
  const { node, expression, uses } = spellExpression(source, session, purpose, session.catalog)
  const literal = isKind(node, 'A_Const') ? node.A_Const.sval?.sval : undefined
  if (literal === undefined || purpose.target === undefined) return { text: expressionText(node), uses, expression }
  // A literal on its own keeps the type it was read as, even if its column's type changes.
  const { type } = expression
  const isPlain =
    expression.kind === 'constant' && (type === boolType || (type === int4Type && Number(expression.value) >= 0))
  const typeName = formatType(withoutPath(session.catalog), type.oid, NO_MODIFIER)
  return { text: isPlain ? String(expression.value) : `${quoteLiteral(literal)}::${typeName}`, uses, expression }
}

export function storeQuery(source: Source, session: SessionServices): Stored & { bound: BoundQuery } {
  const qualified = spellQuery(source, session, session.catalog, 'respelled')
  const text = queryText(qualified.node)
  if (binds(text, session)) return { ...qualified, text }
  // A qualifier has run into an inner alias of the same name.
  const plain = spellQuery(source, session, session.catalog, 'as written')
  const stored = { ...plain, text: queryText(plain.node) }
  if (binds(stored.text, session)) return stored
  throw unsupported('a star over two tables of the same name in a view', {
    hint: 'Give each table an alias of its own.',
  })
}

/** Not the same as binding to a column, which a call of a SQL function may also do. */
export function isColumnReference({ node }: Source): boolean {
  return isKind(node, 'ColumnRef')
}

function binds(query: string, session: SessionServices): boolean {
  const { node, statement } = parseQuery(query)
  try {
    bindViewQuery(node, statement, session, {})
    return true
  } catch (error) {
    if (error instanceof SqlError) return false
    throw error
  }
}

/** Whether the view needs the relation as it is, as one that groups by its primary key alone does. */
export function isBrokenBy(
  object: CatalogObject,
  changed: TableDefinition | ViewDefinition,
  session: SessionServices,
): boolean {
  const view = asView(object)
  if (view === undefined) return false
  const catalog = session.catalog.with(new Map([[changed.id, changed]]))
  const afterwards = new Proxy(session, {
    get: (target, property) => (property === 'catalog' ? catalog : Reflect.get(target, property)),
  })
  return binds(view.query, session) && !binds(view.query, afterwards)
}

export function bindStoredQuery(text: string, session: SessionServices): BoundQuery {
  const { node, statement } = parseQuery(text)
  return bindViewQuery(node, statement, session)
}

function parseQuery(text: string): Source {
  const statement = required(parseStatements(text)[0], 'a stored query')
  return { node: statement.node, statement: { ...statement, positionOf: () => undefined } }
}

/** The object as it is in `after`, with its SQL spelled for that catalog. */
export function respell(object: CatalogObject, session: SessionServices, after: Catalog): CatalogObject {
  const renamed = required(after.get(object.id), 'an object to respell')
  const table = object.kind === 'table' ? object : undefined
  const respellExpression = (text: string, purpose: Purpose): string => {
    const statement = parseExpression(text)
    const { node } = spellExpression({ node: statement.node, statement }, session, { ...purpose, table }, after)
    return spellingOf(node) === spellingOf(statement.node) ? text : expressionText(node)
  }
  const respellQuery = (text: string): string =>
    queryText(spellQuery(parseQuery(text), session, after, 'as written').node)
  switch (renamed.kind) {
    case 'table': {
      const materialized = renamed.materialized && {
        ...renamed.materialized,
        query: respellQuery(renamed.materialized.query),
      }
      return { ...mapExpressions(renamed, session.catalog, respellExpression), materialized }
    }
    case 'view':
      return { ...renamed, query: respellQuery(renamed.query) }
    case 'function': {
      const args = renamed.args.map((arg) => {
        const target = { name: arg.name ?? '', type: session.catalog.typeByOid(arg.typeOid), modifier: NO_MODIFIER }
        return { ...arg, default: arg.default && respellExpression(arg.default, { kind: 'default', target }) }
      })
      return { ...renamed, args }
    }
    default:
      return renamed
  }
}

/** Throws if an expression no longer binds over the table's columns. */
export function checkStoredExpressions(table: TableDefinition, session: SessionServices): void {
  mapExpressions(table, session.catalog, (text, purpose) => {
    const statement = parseExpression(text)
    bindTableExpression(statement.node, statement, session, { ...purpose, table })
    return text
  })
}

function mapExpressions(
  table: TableDefinition,
  catalog: Catalog,
  map: (text: string, purpose: Purpose) => string,
): TableDefinition {
  const mapFill = (column: ColumnDefinition, kind: 'default' | 'generated'): string | undefined => {
    const target = { name: column.name, type: catalog.typeByOid(column.typeOid), modifier: column.modifier }
    return column[kind] && map(column[kind], { kind, target })
  }
  return {
    ...table,
    columns: table.columns.map((column) => ({
      ...column,
      default: mapFill(column, 'default'),
      generated: mapFill(column, 'generated'),
    })),
    checks: table.checks.map((check) => ({ ...check, expression: map(check.expression, { kind: 'check' }) })),
    triggers: table.triggers.map((trigger) => ({
      ...trigger,
      when: trigger.when && map(trigger.when, { kind: 'trigger' }),
    })),
    indexes: table.indexes.map((index) => ({
      ...index,
      parts: index.parts.map((part) =>
        typeof part.source === 'string' ? { ...part, source: map(part.source, { kind: 'index' }) } : part,
      ),
      predicate: index.predicate && map(index.predicate, { kind: 'predicate' }),
    })),
  }
}

/** The positions of the table's columns that the view's own text reads. */
export function columnsReadByView(view: ViewDefinition, table: TableDefinition, session: SessionServices): Set<number> {
  const positions = new Set<number>()
  const joinedOn = new Set<string>()
  const aliasLists: string[][] = []
  const { node, statement } = parseQuery(view.query)
  bindViewQuery(node, statement, session, {
    relation: ({ alias }, relation) => relation === table && aliasLists.push(namesOf(alias?.colnames)),
    join(_, names): void {
      for (const name of names) joinedOn.add(name)
    },
    columns(_, found): void {
      for (const { origin } of found) if (origin?.relation === table) positions.add(origin.position)
    },
  })
  for (const [position, { name }] of table.columns.entries()) {
    if (aliasLists.some((aliases) => joinedOn.has(aliases[position] ?? name))) positions.add(position)
  }
  return positions
}
