/** INSERT. Whatever is written, the source ends up with one column for each of the table's. */

import type { InsertStmt, Node, ResTarget } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { oidType } from '../../types/integer.ts'
import type { Column, Computed, Expression, Insert, Selection, TableScan } from '../algebra.ts'
import type { Scope } from '../binding.ts'
import { compute, constant, reference, singleRow } from '../build.ts'
import { isKind, itemsOf, nodesOf } from '../nodes.ts'
import { checkRowLengths } from '../query/compound.ts'
import { selectValues, valuesOf } from '../query/selection.ts'
import { applySetCalls } from '../query/set-calls.ts'
import { assignToPart } from '../scalar/array.ts'
import type { Query } from '../scope.ts'
import { assign } from '../typing/coerce.ts'
import { bindWrittenValues, describeGenerated, requireValue, type WrittenValue } from './assignments.ts'
import { bindOnConflict } from './on-conflict.ts'
import { bindTarget, defaultOf, positionOfColumn, type Target, withCheckOptions, withReturning } from './target.ts'

export function bindInsert(node: InsertStmt, parent: Scope): Query {
  const start = parent.nested()
  const target = { ...bindTarget(node.relation, 'insert into', start), systemColumns: {} }
  const source = bindSource(node, new RowFiller(node, target, start), start)
  const scope = start.in('UPDATE', [target])
  if (node.onConflictClause && target.scan.instead)
    throw scope.binding.unsupported('ON CONFLICT on a view that has an INSTEAD OF trigger')
  const onConflict = node.onConflictClause && bindOnConflict(node.onConflictClause, target, scope)
  const isRowByRow = scope.binding.seesOwnWrites
  // Only whether `xmax` is 0 means anything: that is how an upsert tells an inserted row from an updated one.
  const xmax = onConflict?.update && node.returningClause && scope.binding.column('xmax', oidType)
  if (xmax) scope.level.provide([xmax], 'input')
  const returned = { ...target, systemColumns: { xmax: xmax ? reference(xmax) : constant(oidType, 0) } }
  const relation: Insert = { kind: 'insert', target: target.scan, source, onConflict, isRowByRow, xmax }
  return withReturning(withCheckOptions(relation, target), node.returningClause, start.in('UPDATE', [returned]))
}

/** The lists of a bare VALUES, in which DEFAULT may stand and each value is converted for its own column. */
function valueLists(source: Node | undefined): Node[][] | undefined {
  if (!isKind(source, 'SelectStmt')) return [[]]
  const { valuesLists, sortClause, limitCount, limitOffset, lockingClause, withClause } = source.SelectStmt
  return sortClause || limitCount || limitOffset || lockingClause || withClause ? undefined : valuesLists?.map(itemsOf)
}

function bindSource({ selectStmt }: InsertStmt, filler: RowFiller, outer: Scope): Selection {
  const { binding } = outer
  const lists = valueLists(selectStmt)
  if (!lists) {
    const query = outer.bindQuery(selectStmt)
    return selectValues(query, filler.complete(filler.place(valuesOf(query, binding))), binding)
  }
  const scope = outer.nested().in(lists.length === 1 ? 'INSERT' : 'VALUES')
  const written = lists.map((list) => bindWrittenValues(list, scope))
  checkRowLengths(written, scope)
  const placed = written.map((row) => filler.place(row))
  const first = required(placed[0], 'row')
  const { setCalls, columns: provided } = scope.level
  if (setCalls.length > 0)
    return selectValues(
      { relation: applySetCalls(singleRow(), setCalls), fields: [], provided },
      filler.complete(first),
      binding,
    )
  const columns = filler.columns.map(({ name, type, modifier }) => binding.column(name, type, modifier))
  if (placed.length === 1) return { relation: { kind: 'values', rows: [filler.complete(first)], columns }, columns }
  // The columns that no row mentions are filled in by one expression each.
  const rows = placed.map((row) => row.filter((value) => value !== undefined))
  const defaults = columns.flatMap((column, position): Computed[] =>
    first[position] ? [] : [{ column, expression: filler.defaultAt(position) }],
  )
  return {
    relation: compute({ kind: 'values', rows, columns: columns.filter((_, position) => first[position]) }, defaults),
    columns,
  }
}

/** Puts written values in their columns' places. */
export class RowFiller {
  readonly #node: Pick<InsertStmt, 'cols' | 'override'>
  readonly #target: Target
  readonly #scan: TableScan
  readonly #scope: Scope
  readonly #targets: readonly { readonly position: number | undefined; readonly node: ResTarget }[]
  readonly #defaults: Expression[] = []

  constructor(node: Pick<InsertStmt, 'cols' | 'override'>, target: Target, scope: Scope) {
    this.#node = node
    this.#scan = target.scan
    this.#target = target
    this.#scope = scope
    this.#targets = node.cols
      ? this.#listedTargets(target)
      : target.fields.map(({ name }, index) => ({ position: target.positions[index], node: { name } }))
  }

  get columns(): readonly Column[] {
    return this.#scan.columns
  }

  #listedTargets(target: Target): { position: number; node: ResTarget }[] {
    const { binding } = this.#scope
    const earlier = new Map<number, ResTarget>()
    return nodesOf(this.#node.cols, 'ResTarget').map((node) => {
      const position = positionOfColumn(node, target, binding)
      const other = earlier.get(position)
      if (other && !(other.indirection && node.indirection)) {
        throw binding.error('duplicate_column', `column "${node.name}" specified more than once`, node.location)
      }
      earlier.set(position, node)
      return { position, node }
    })
  }

  defaultAt(position: number): Expression {
    this.#defaults[position] ??= defaultOf(this.#scan.table, position, this.#scope.binding)
    return this.#defaults[position]
  }

  /** Leaves undefined the columns that the row does not mention. */
  place(values: readonly WrittenValue[]): WrittenValue[] {
    const { binding } = this.#scope
    if (values.length > this.#targets.length) {
      throw binding.error(
        'syntax_error',
        'INSERT has more expressions than target columns',
        values[this.#targets.length],
      )
    }
    const unfilled = this.#node.cols && this.#targets[values.length]
    if (unfilled)
      throw binding.error('syntax_error', 'INSERT has more target columns than expressions', unfilled.node.location)
    const row: WrittenValue[] = this.columns.map(() => undefined)
    for (const [index, value] of values.entries()) {
      const { node, position = positionOfColumn(node, this.#target, binding) } = required(
        this.#targets[index],
        'target',
      )
      const column = required(this.columns[position], 'column')
      if (row[position] && !node.indirection)
        throw binding.error('syntax_error', `multiple assignments to same column "${column.name}"`)
      const converted = node.indirection
        ? assignToPart(
            column,
            row[position] ?? constant(column.type, null),
            node.indirection,
            requireValue(value, node, binding),
            this.#scope,
          )
        : value && assign(value, column, binding)
      row[position] = converted && this.#takesValue(position) ? converted : this.defaultAt(position)
    }
    return row
  }

  complete(row: readonly WrittenValue[]): Expression[] {
    return row.map((value, position) => value ?? this.defaultAt(position))
  }

  #takesValue(position: number): boolean {
    const column = required(this.#scan.table.columns[position], 'column')
    const { override } = this.#node
    if (column.identity && override === 'OVERRIDING_USER_VALUE') return false
    const detail = column.identity && override === 'OVERRIDING_SYSTEM_VALUE' ? undefined : describeGenerated(column)
    if (!detail) return true
    const hint = column.identity && 'Use OVERRIDING SYSTEM VALUE to override.'
    throw this.#scope.binding.error(
      'generated_always',
      `cannot insert a non-DEFAULT value into column "${column.name}"`,
      undefined,
      { detail, hint },
    )
  }
}
