/**
 * Aggregation. The clauses above it are first bound over the input's columns, and then rewritten to read the groups'
 * columns instead. An input column that is left over must depend on a grouped primary key.
 */

import { required } from '../../../context/invariant.ts'
import type { SqlError } from '../../../context/sql-error.ts'
import { plainColumnIds, positionsOfIds } from '../../catalog/columns.ts'
import type { AggregateFunction } from '../../functions/routine.ts'
import { int4Type } from '../../types/integer.ts'
import type { Value } from '../../types/type.ts'
import type { ColumnId, Computed, Expression, Relation } from '../algebra.ts'
import type { Scope } from '../binding.ts'
import { compute, constant, reference } from '../build.ts'
import { isVarcharAsText } from '../scalar/comparison.ts'
import { isSameExpression, type Mapper, mapExpression, mapRelation } from '../walk.ts'
import type { GroupBy } from './group-by.ts'
import { type GroupingCall, overSets } from './grouping-sets.ts'

/** Reads a column that is the same throughout its group. */
const GROUP_VALUE: AggregateFunction = {
  kind: 'aggregate',
  name: 'any_value',
  args: ['anyelement'],
  returns: 'anyelement',
  strict: true,
  implement: () => () => {
    let kept: Value = null
    return {
      add(value: Value): void {
        kept = value
      },
      result: () => kept,
    }
  },
}

export class Grouping implements Mapper {
  readonly #groupBy: GroupBy
  readonly #scope: Scope
  readonly #groups: readonly Computed[]
  readonly #dependents = new Map<ColumnId, Expression>()
  #subqueryDepth = 0

  constructor(groupBy: GroupBy, scope: Scope) {
    this.#groupBy = groupBy
    this.#scope = scope
    this.#groups = groupBy.keys.map((expression) => ({
      column: scope.binding.column(this.#nameOf(expression).column, expression.type),
      expression,
    }))
    scope.level.provide(
      this.#groups.map(({ column }) => column),
      'aggregate',
    )
  }

  keyOfOutput(entry: number): Expression | undefined {
    const group = this.#groups[this.#groupBy.entries.indexOf(entry)]
    return group && reference(group.column)
  }

  expression(node: Expression): Expression {
    // A constant elsewhere keeps its value even in a set that leaves the key out.
    const group = this.#groups.find(({ expression }) =>
      node.kind === 'constant' ? expression === node : isSameExpression(expression, node),
    )
    if (group) return reference(group.column)
    // A comparison leaves out this cast, which changes no value.
    const asText = this.#groups.find(
      ({ expression }) => isVarcharAsText(expression) && isSameExpression(expression.operand, node),
    )
    if (asText) return { kind: 'relabel', type: node.type, operand: reference(asText.column) }
    if (node.kind === 'column' && this.#scope.level.columns.get(node.id) === 'input')
      return this.#dependent(node, node.id)
    return mapExpression(node, this)
  }

  relation(node: Relation): Relation {
    this.#subqueryDepth++
    const mapped = mapRelation(node, this)
    this.#subqueryDepth--
    return mapped
  }

  /** Comes last, because rewriting adds calls. */
  aggregate(input: Relation): Relation {
    const { level, binding } = this.#scope
    for (const argument of level.directArguments) this.expression(argument)
    const groupings = level.groupings.map(
      ({ column, args }): GroupingCall => ({ column, keys: args.map((arg) => this.#keyOf(arg)) }),
    )
    const plain = { input, groups: this.#groups, calls: level.aggregates }
    if (this.#groupBy.sets.length > 1)
      return { kind: 'aggregate', ...overSets(plain, this.#groupBy, groupings, binding) }
    return compute(
      { kind: 'aggregate', ...plain },
      groupings.map(({ column }) => ({ column, expression: constant(int4Type, 0) })),
    )
  }

  #keyOf(arg: Expression): number {
    const index = this.#groupBy.keys.findIndex((key) => isSameExpression(key, arg))
    if (index >= 0) return index
    throw this.#scope.binding.error(
      'grouping_error',
      'arguments to GROUPING must be grouping expressions of the associated query level',
      arg,
    )
  }

  #dependent(node: Expression, id: ColumnId): Expression {
    const known = this.#dependents.get(id)
    if (known) return known
    if (!this.#isDetermined(id)) throw this.#ungrouped(node)
    const { level, binding } = this.#scope
    const column = binding.column(this.#nameOf(node).column, node.type)
    level.aggregates.push({ column, routine: GROUP_VALUE, args: [node], distinct: false, filter: undefined, order: [] })
    level.provide([column], 'aggregate')
    this.#dependents.set(id, reference(column))
    return reference(column)
  }

  /** Whether every set holds the whole primary key of the column's table. */
  #isDetermined(id: ColumnId): boolean {
    const scan = this.#scope.level.items.find(
      (item) => item.scan && [...item.scan.columns, item.scan.rowKey].some((column) => column.id === id),
    )?.scan
    const primaryKey = scan?.table.indexes.find(
      ({ constraint }) => constraint?.kind === 'primary key' && !constraint.deferrable,
    )
    if (!scan || !primaryKey) return false
    const { keys, sets } = this.#groupBy
    this.#scope.binding.source.notes?.primaryKeys.add(primaryKey.id)
    return positionsOfIds(scan.table, plainColumnIds(primaryKey)).every((position) => {
      const part = reference(required(scan.columns[position], 'key column'))
      const index = keys.findIndex((key) => isSameExpression(key, part))
      return sets.every((set) => set.includes(index))
    })
  }

  #nameOf(value: Expression): { column: string; qualified: string } {
    for (const item of value.kind === 'column' ? this.#scope.level.items : []) {
      const field = item.fields.find(({ expression }) => isSameExpression(expression, value))
      if (field) return { column: field.name, qualified: `${item.name ?? 'unnamed_subquery'}.${field.name}` }
    }
    return { column: 'group', qualified: '*' }
  }

  #ungrouped(node: Expression): SqlError {
    const { qualified } = this.#nameOf(node)
    const message =
      this.#subqueryDepth > 0
        ? `subquery uses ungrouped column "${qualified}" from outer query`
        : `column "${qualified}" must appear in the GROUP BY clause or be used in an aggregate function`
    return this.#scope.binding.error('grouping_error', message, node)
  }
}
