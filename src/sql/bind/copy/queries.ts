/** The query behind a COPY: an INSERT of the rows that come in, or a SELECT of those that go out. */

import type { CopyStmt, Node } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { sqlError, unsupported } from '../../../context/sql-error.ts'
import { nounOf } from '../../catalog/materialized.ts'
import type { TableDefinition } from '../../catalog/objects.ts'
import type { ParsedStatement } from '../../parse/parse.ts'
import type { SessionServices } from '../../system/session-services.ts'
import { boolType } from '../../types/boolean.ts'
import type { BoundQuery, Column, Computed, Expression, Feed, Relation } from '../algebra.ts'
import { isQuery } from '../bind-query.ts'
import { startBinding } from '../binders.ts'
import type { Binding } from '../binding.ts'
import { Scope } from '../binding.ts'
import { choice, compute, filter, reference } from '../build.ts'
import { namesOf } from '../nodes.ts'
import { bindTable, findRelation } from '../query/range-item.ts'
import { asCondition } from '../typing/coerce.ts'
import { visit } from '../walk.ts'
import { defaultOf } from '../write/target.ts'
import type { CopyCommand } from './command.ts'

export interface CopyTarget {
  readonly table: TableDefinition
  /** One for each field of a line. */
  readonly fields: readonly Column[]
  /** With the DEFAULT option, each of its rows goes on with one flag for each field that asked for its default. */
  insertOf(source: Feed['source']): BoundQuery
}

export function bindCopyTarget({ node, statement, options }: CopyCommand, session: SessionServices): CopyTarget {
  const binding = startBinding(session, { statement })
  const table = tableOf(node, binding)
  binding.useTable(table, 'write')
  const scope = new Scope(binding).nested()
  const item = bindTable(table, {}, scope)
  const { columns } = item.scan
  const positions = positionsOf(node, table)
  const fields = positions.map((position) => required(columns[position], 'column'))
  const marksDefaults = options.defaultText !== undefined
  const values = marksDefaults ? fields.map(({ name, type }) => binding.column(name, type)) : fields
  const flags = marksDefaults ? fields.map(({ name }) => binding.column(name, boolType)) : []
  const filled = columns.flatMap((column, position): Computed[] => {
    const index = positions.indexOf(position)
    const [value, flag] = [values[index], flags[index]]
    if (value && !flag) return []
    const fallback = defaultOf(table, position, binding)
    return [{ column, expression: value && flag ? choice(reference(flag), fallback, reference(value)) : fallback }]
  })
  const condition = node.whereClause && bindCondition(node.whereClause, scope.in('WHERE', [item]), table, columns)
  const { scan: target } = bindTable(table, {}, new Scope(binding).nested())
  const insertOf = (rows: Feed['source']): BoundQuery => {
    const feed: Relation = { kind: 'feed', source: rows, columns: [...values, ...flags] }
    const source = { relation: filter(compute(feed, filled), condition), columns }
    return {
      relation: { kind: 'insert', target, source, onConflict: undefined, isRowByRow: binding.seesOwnWrites },
      columns: [],
      command: 'INSERT',
      returnsRows: false,
      parameterTypes: [],
      tables: binding.tables,
      nextColumnId: binding.nextColumnId,
    }
  }
  return { table, fields, insertOf }
}

function bindCondition(node: Node, scope: Scope, table: TableDefinition, columns: readonly Column[]): Expression {
  const condition = asCondition(scope.bind(node), 'WHERE', scope.binding)
  const generated = columns.filter((_, position) => table.columns[position]?.generated !== undefined)
  visit(condition, {
    relation(): never {
      throw unsupported('a subquery in the WHERE condition of COPY')
    },
    expression(part: Expression): void {
      if (part.kind === 'column' && generated.some(({ id }) => id === part.id)) {
        throw unsupported('a generated column in the WHERE condition of COPY')
      }
    },
  })
  return condition
}

export function copiedQuery({ node, statement }: CopyCommand, session: SessionServices): ParsedStatement {
  const query = { ...statement, node: node.query ?? selectOf(node, startBinding(session, { statement })) }
  if (isQuery(query)) return query
  throw unsupported('COPY of anything but SELECT, INSERT, UPDATE and DELETE')
}

/** The names in a COPY of a table: its own, qualified or not, and its columns' if they are listed. */
export function copiedNames({ node }: CopyCommand): { table: string[]; columns: string[] | undefined } | undefined {
  const { relation, attlist } = node
  const table = [relation?.schemaname, relation?.relname].filter((name) => name !== undefined)
  return relation && { table, columns: attlist && namesOf(attlist) }
}

function selectOf(node: CopyStmt, binding: Binding): Node {
  const table = tableOf(node, binding)
  const targetList = positionsOf(node, table).map((position): Node => {
    const fields = [{ String: { sval: required(table.columns[position], 'column').name } }]
    return { ResTarget: { val: { ColumnRef: { fields } } } }
  })
  const fromClause = [{ RangeVar: required(node.relation, 'a table') }]
  return { SelectStmt: { targetList, fromClause, op: 'SETOP_NONE', limitOption: 'LIMIT_OPTION_DEFAULT' } }
}

function tableOf({ relation, is_from: isFrom }: CopyStmt, binding: Binding): TableDefinition {
  const found = findRelation(required(relation, 'a table'), binding)
  if (found.kind === 'table' && !found.materialized) return found
  throw sqlError('wrong_object_type', `cannot copy ${isFrom ? 'to' : 'from'} ${nounOf(found)} "${found.name}"`, {
    hint: isFrom ? undefined : 'Try the COPY (SELECT ...) TO variant.',
  })
}

function positionsOf({ attlist }: CopyStmt, table: TableDefinition): number[] {
  if (!attlist) return table.columns.flatMap(({ generated }, position) => (generated === undefined ? position : []))
  return namesOf(attlist).map((name, index, names) => {
    const position = table.columns.findIndex((column) => column.name === name)
    if (position < 0) throw sqlError('undefined_column', `column "${name}" of relation "${table.name}" does not exist`)
    if (names.indexOf(name) < index) throw sqlError('duplicate_column', `column "${name}" specified more than once`)
    if (table.columns[position]?.generated === undefined) return position
    throw sqlError('invalid_column_reference', `column "${name}" is a generated column`, {
      detail: 'Generated columns cannot be used in COPY.',
    })
  })
}
