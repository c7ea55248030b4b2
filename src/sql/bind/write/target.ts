/** The table that a statement writes, and the values that its columns take when none is given. */

import type { RangeVar, ResTarget, ReturningClause, SelectStmt } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import type { SqlError } from '../../../context/sql-error.ts'
import { sqlError } from '../../../context/sql-error.ts'
import type { TableDefinition, ViewDefinition } from '../../catalog/objects.ts'
import type { SessionServices } from '../../system/session-services.ts'
import { boolType } from '../../types/boolean.ts'
import type { Expression, Relation, TableScan } from '../algebra.ts'
import type { Binding } from '../binding.ts'
import { Scope } from '../binding.ts'
import { allOf, choice, constant, failure, filter } from '../build.ts'
import { isKind, unwrap } from '../nodes.ts'
import { addItem, bindTable, findRelation, viewFields } from '../query/range-item.ts'
import { bindCondition } from '../query/select.ts'
import { bindTargets } from '../scalar/row.ts'
import { declareWindows } from '../scalar/window.ts'
import type { Query, RangeItem } from '../scope.ts'
import { bindStored, parseStoredQuery } from '../stored.ts'
import { assign, withKnownType } from '../typing/coerce.ts'
import { callBuiltin } from '../typing/resolve-call.ts'
import { bindInsteadTarget, hasInsteadTrigger } from './instead.ts'

/** A table, or a view that stands for some rows and columns of one. */
export interface Target extends RangeItem {
  readonly scan: TableScan
  readonly relationName: string
  /** For each field, the table's column that it is. A view's computed column is none. */
  readonly positions: readonly (number | undefined)[]
  /** What a row of the table must meet to be in the view. */
  readonly conditions: readonly Expression[]
  /** What to read in place of `scan`, which cannot be read if it stands in for a view. */
  readonly rows?: Relation | undefined
  /** The same conditions by view, from the lowest up. One is enforced on written rows if a check option reaches it. */
  readonly bounds: readonly { readonly view: string; readonly condition: Expression; readonly isEnforced: boolean }[]
}

export type WriteAction = 'insert into' | 'update' | 'delete from' | 'merge into'

const OPERATIONS = { 'insert into': 'INSERT', update: 'UPDATE', 'delete from': 'DELETE' } as const

export function bindTarget(relation: RangeVar | undefined, action: WriteAction, scope: Scope): Target {
  const { binding } = scope
  const node = required(relation, 'target')
  const found = findRelation(node, binding)
  if (found.kind === 'sequence') throw binding.error('wrong_object_type', `cannot change sequence "${found.name}"`)
  if (found.kind === 'system view') throw binding.unsupported(`writing to view "${found.name}"`, node.location)
  if (action === 'merge into' && (found.kind === 'view' || found.materialized))
    throw binding.unsupported(`MERGE into view "${found.name}"`, node.location)
  if (found.kind === 'view' && action !== 'merge into' && hasInsteadTrigger(found, OPERATIONS[action])) {
    const item = bindInsteadTarget(found, OPERATIONS[action], node, scope)
    return { ...item, relationName: found.name, positions: [...found.columns.keys()], conditions: [], bounds: [] }
  }
  if (found.kind === 'view') return addItem(bindViewTarget(found, action, scope), node, scope)
  if (found.materialized) throw binding.error('wrong_object_type', `cannot change materialized view "${found.name}"`)
  binding.useTable(found, 'write')
  const positions = found.columns.map((_, position) => position)
  return { ...bindTable(found, node, scope), relationName: found.name, positions, conditions: [], bounds: [] }
}

function bindViewTarget(view: ViewDefinition, action: WriteAction, { binding, level }: Scope): Target {
  const node = parseStoredQuery(view.query, binding.catalog)
  const query = isKind(node, 'SelectStmt') ? node.SelectStmt : {}
  const refuse = (reason: string): SqlError =>
    binding.error('object_not_in_prerequisite_state', `cannot ${action} view "${view.name}"`, undefined, {
      detail: `Views ${reason} are not automatically updatable.`,
    })
  const obstacle = obstacleToUpdates(view, binding.session)
  if (obstacle) throw refuse(obstacle)
  const from = unwrap(query.fromClause?.[0], 'RangeVar')
  return binding.expand(view, { stored: view.query, foldsLiterals: true }, () => {
    const start = new Scope(binding)
    const base = bindTarget(from, action, start)
    const scope = start.in('SELECT', [base])
    declareWindows(query.windowClause, scope)
    const fields = bindTargets(query.targetList, scope)
    const { aggregates, windows, setCalls } = scope.level
    if (aggregates.length + windows.length + setCalls.length > 0)
      throw refuse('that return aggregate, window or set-returning functions')
    const where = bindCondition(query.whereClause, 'WHERE', scope)
    const { scan } = base
    level.provide([...scan.columns, scan.rowKey], 'input')
    const positions = fields.map(({ expression }) =>
      expression.kind === 'column' ? scan.columns.findIndex(({ id }) => id === expression.id) : undefined,
    )
    if (action !== 'delete from' && positions.every((position) => position === undefined))
      throw refuse('that have no updatable columns')
    return {
      name: view.name,
      schema: binding.catalog.schemaNameOf(view),
      fields: viewFields(
        view,
        fields.map((field) => ({ ...field, expression: withKnownType(field.expression, binding) })),
      ),
      scan,
      rows: base.rows,
      rowTypeOid: view.id,
      relationName: view.name,
      positions,
      conditions: where ? [...base.conditions, where] : base.conditions,
      bounds: [
        ...base.bounds.map((bound) => ({ ...bound, isEnforced: bound.isEnforced || view.checkOption === 'cascaded' })),
        ...(where ? [{ view: view.name, condition: where, isEnforced: view.checkOption !== undefined }] : []),
      ],
    }
  })
}

/** Completes "Views … are not automatically updatable", from the form of the view's own query. */
export function obstacleToUpdates({ query: stored }: ViewDefinition, { catalog }: SessionServices): string | undefined {
  const node = parseStoredQuery(stored, catalog)
  const query = isKind(node, 'SelectStmt') ? node.SelectStmt : {}
  const clause = clauseAgainstUpdates(query)
  if (clause) return `containing ${clause}`
  const [from, another] = query.fromClause ?? []
  return another || !isKind(from, 'RangeVar') ? 'that do not select from a single table or view' : undefined
}

/** Fails the statement at the first written row that a check option keeps out. */
export function withCheckOptions(written: Relation, { bounds }: Target): Relation {
  const checks = bounds
    .filter(({ isEnforced }) => isEnforced)
    .map(({ view, condition }) => {
      const error = (): SqlError =>
        sqlError('with_check_option_violation', `new row violates check option for view "${view}"`)
      return choice(condition, constant(boolType, true), failure(error, boolType))
    })
  return filter(written, allOf(checks))
}

function clauseAgainstUpdates(query: SelectStmt): string | undefined {
  if (query.distinctClause) return 'DISTINCT'
  if (query.groupClause) return 'GROUP BY'
  if (query.havingClause) return 'HAVING'
  if (query.larg) return 'UNION, INTERSECT, or EXCEPT'
  if (query.withClause) return 'WITH'
  return (query.limitCount ?? query.limitOffset) && 'LIMIT or OFFSET'
}

export function positionOfColumn({ name, location }: ResTarget, target: Target, binding: Binding): number {
  const index = target.fields.findIndex((field) => field.name === name)
  const column = `column "${name}" of relation "${target.relationName}"`
  if (index < 0) throw binding.error('undefined_column', `${column} does not exist`, location)
  const position = target.positions[index]
  if (position !== undefined) return position
  throw binding.error('feature_not_supported', `cannot write to ${column}`, undefined, {
    detail: 'View columns that are not columns of their base relation are not updatable.',
  })
}

/** Null for a generated column, which is computed as the row is written. */
export function defaultOf(table: TableDefinition, position: number, binding: Binding): Expression {
  const column = required(table.columns[position], 'column')
  const { catalog, session } = binding
  const type = catalog.typeByOid(column.typeOid)
  if (column.identity) {
    const sequence = constant(
      required(catalog.findType('pg_catalog', 'regclass', session), 'regclass'),
      column.identity.sequenceId,
    )
    return assign(callBuiltin('nextval', [sequence], undefined, binding), { ...column, type }, binding)
  }
  const stored = column.default ?? (column.generated === undefined ? catalog.domainOf(column)?.default : undefined)
  if (stored === undefined) return constant(type, null)
  const value = bindStored(stored, undefined, [], binding)
  return binding.within({}, () => assign(value, { ...column, type }, binding, 'default expression'))
}

export function withReturning(relation: Relation, clause: ReturningClause | undefined, scope: Scope): Query {
  const { binding } = scope
  if (clause?.options) throw binding.unsupported('RETURNING WITH', clause.options[0])
  const fields = bindTargets(clause?.exprs, scope.in('RETURNING'))
  if (clause && fields.length === 0)
    throw binding.error('syntax_error', 'RETURNING must have at least one column', clause.exprs?.[0])
  return { relation, fields, provided: scope.level.columns }
}
