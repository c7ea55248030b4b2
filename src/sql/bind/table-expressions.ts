/** The expressions that belong to a table: defaults, checks, generated columns, and index keys and predicates. */

import type { Node } from 'libpg-query'
import { required } from '../../context/invariant.ts'
import { MAX_TABLE_COLUMNS } from '../../context/limits.ts'
import type { Catalog } from '../catalog/catalog.ts'
import type { TableDefinition } from '../catalog/objects.ts'
import type { StoredExpression } from '../catalog/stored-sql.ts'
import type { SessionServices } from '../system/session-services.ts'
import type { SqlType } from '../types/type.ts'
import type { Column, Expression } from './algebra.ts'
import { startBinding } from './binders.ts'
import type { Binding, Source } from './binding.ts'
import { Scope } from './binding.ts'
import { reference } from './build.ts'
import { fieldsOf } from './query/selection.ts'
import { mentionsDomain, withinDomains } from './scalar/domain.ts'
import type { Clause, RangeItem } from './scope.ts'
import { bindStored } from './stored.ts'
import type { ModifiedType } from './type-name.ts'
import { asCondition, assign, withKnownType } from './typing/coerce.ts'
import { visit, volatilityOf } from './walk.ts'
import { defaultOf } from './write/target.ts'

const CLAUSES = {
  default: 'DEFAULT expressions',
  check: 'check constraints',
  generated: 'column generation expressions',
  index: 'index expressions',
  predicate: 'index predicates',
  using: 'transform expressions',
  trigger: 'trigger WHEN conditions',
} as const satisfies Record<string, Clause>

/** What an expression is for. */
export interface Purpose {
  readonly kind: keyof typeof CLAUSES
  /** It need not be in the catalog. */
  readonly table?: TableDefinition | undefined
  /** The column that the value is assigned to. */
  readonly target?: (ModifiedType & { readonly name: string }) | undefined
}

/** The columns that these expressions read. Each one's id is its position. */
export function tableColumns(table: TableDefinition, catalog: Catalog): Column[] {
  return table.columns.map(({ name, typeOid, modifier }, id) => ({
    id,
    name,
    type: catalog.typeByOid(typeOid),
    modifier,
  }))
}

function itemOf(table: TableDefinition, binding: Binding): RangeItem {
  binding.nextColumnId = table.columns.length
  const fields = fieldsOf(tableColumns(table, binding.catalog))
  return { name: table.name, schema: binding.catalog.get(table.schemaId)?.name, fields }
}

/** The old row's columns have their positions for ids, and the new row's follow. */
function oldAndNew(table: TableDefinition, binding: Binding): RangeItem[] {
  const columns = tableColumns(table, binding.catalog)
  binding.nextColumnId = 2 * columns.length
  return ['old', 'new'].map((name, side) => {
    const shifted = columns.map((column) => ({ ...column, id: column.id + side * columns.length }))
    return { name, fields: fieldsOf(shifted), rowTypeOid: table.id }
  })
}

export function bindTriggerCondition(
  stored: StoredExpression,
  table: TableDefinition,
  session: SessionServices,
): Expression {
  const binding = startUnplanned(session, {})
  return asCondition(bindStored(stored, table, oldAndNew(table, binding), binding), 'WHEN', binding)
}

/** A check, an index key or an index predicate. */
export function bindStoredExpression(
  stored: StoredExpression,
  table: TableDefinition,
  session: SessionServices,
): Expression {
  const binding = startUnplanned(session, {})
  return withKnownType(bindStored(stored, table, [itemOf(table, binding)], binding), binding)
}

/** The column's default, next identity value or generation expression, or else null. */
export function bindColumnDefault(table: TableDefinition, position: number, session: SessionServices): Expression {
  const binding = startUnplanned(session, { foldsLiterals: true })
  const item = itemOf(table, binding)
  const column = required(table.columns[position], 'column')
  if (column.generated === undefined) return defaultOf(table, position, binding)
  return assign(
    bindStored(column.generated, table, [item], binding),
    { ...column, type: session.catalog.typeByOid(column.typeOid) },
    binding,
  )
}

/** The column's own value, once it has passed the constraints of the domains in its type. Undefined if there are none. */
export function bindDomainCheck(column: Column, declared: SqlType, session: SessionServices): Expression | undefined {
  if (!mentionsDomain(declared)) return undefined
  const binding = startUnplanned(session, {})
  binding.nextColumnId = MAX_TABLE_COLUMNS
  return withinDomains(reference(column), declared, false, binding)
}

/** Binds an expression as it is being defined, with the restrictions of its kind. */
export function bindTableExpression(
  node: Node,
  source: Source,
  session: SessionServices,
  { kind, table, target }: Purpose,
): { expression: Expression; binding: Binding; items: readonly RangeItem[] } {
  const binding = startUnplanned(session, { ...source, foldsLiterals: true })
  const items = !table ? [] : kind === 'trigger' ? oldAndNew(table, binding) : [itemOf(table, binding)]
  const written = new Scope(binding).in(CLAUSES[kind], items).bind(node)
  if (kind === 'generated' && table) checkGenerationInputs(written, table, binding)
  const value =
    kind === 'check' || kind === 'predicate' || kind === 'trigger'
      ? asCondition(written, { check: 'CHECK', predicate: 'WHERE', trigger: 'WHEN' }[kind], binding)
      : target
        ? assign(written, target, binding, kind === 'using' ? 'expression' : 'default expression')
        : withKnownType(written, binding)
  checkImmutable(value, kind, binding)
  return { expression: value, binding, items }
}

function checkGenerationInputs(value: Expression, table: TableDefinition, binding: Binding): void {
  visit(value, {
    expression(node: Expression): void {
      const column = node.kind === 'column' ? table.columns[node.id] : undefined
      if (column?.generated === undefined) return
      const detail = 'A generated column cannot reference another generated column.'
      throw binding.error(
        'invalid_object_definition',
        `cannot use generated column "${column.name}" in column generation expression`,
        node,
        { detail },
      )
    },
  })
}

function checkImmutable(value: Expression, kind: Purpose['kind'], binding: Binding): void {
  if (['generated', 'index', 'predicate'].includes(kind) && volatilityOf(value) !== 'immutable') {
    const message =
      kind === 'generated'
        ? 'generation expression is not immutable'
        : `functions in ${CLAUSES[kind].slice(0, -1)} must be marked IMMUTABLE`
    throw binding.error('invalid_object_definition', message)
  }
}

function startUnplanned(session: SessionServices, source: Source): Binding {
  const binding = startBinding(session, source)
  binding.isPlanned = false
  return binding
}
