/**
 * Several grouping sets as one aggregation. Each input row is paired with every set, and grouped by the set's number
 * and by the keys, of which those outside the set are null. The pairing is an outer join, so that the empty set gives
 * its row even when there is no input.
 */
import { boolType } from '../../types/boolean.ts'
import { int4Type } from '../../types/integer.ts'
import type { AggregateCall, Column, Computed, Expression, Relation } from '../algebra.ts'
import type { Binding } from '../binding.ts'
import { choice, compute, constant, filter, isNull, junction, not, reference } from '../build.ts'
import type { GroupBy, GroupingSet } from './group-by.ts'

/** A call of GROUPING(), with its arguments as indexes into the keys. */
export interface GroupingCall {
  readonly column: Column
  readonly keys: readonly number[]
}

export interface Aggregation {
  readonly input: Relation
  readonly groups: readonly Computed[]
  readonly calls: readonly AggregateCall[]
}

export function overSets(
  { input, groups, calls }: Aggregation,
  { sets }: GroupBy,
  groupings: readonly GroupingCall[],
  binding: Binding,
): Aggregation {
  const columns: Column[] = []
  const rows: Expression[][] = sets.map(() => [])
  const perSet = (
    type: typeof boolType | typeof int4Type,
    value: (set: GroupingSet, index: number) => boolean | number,
  ): Expression => {
    const column = binding.column('grouping set', type)
    columns.push(column)
    for (const [index, set] of sets.entries()) rows[index]?.push(constant(type, value(set, index)))
    return reference(column)
  }
  const marker = binding.column('present', boolType)
  const isReal = not(isNull(reference(marker)))
  const keep = junction('or', [isReal, perSet(boolType, (set) => set.length === 0)])
  const setGroups = [
    { column: binding.column('grouping set', int4Type), expression: perSet(int4Type, (_, index) => index) },
    ...groups.map(({ column, expression }, key) => ({
      column,
      expression: choice(
        perSet(boolType, (set) => set.includes(key)),
        expression,
        constant(expression.type, null),
      ),
    })),
    ...groupings.map(({ column, keys }) => ({
      column,
      expression: perSet(int4Type, (set) => keys.reduce((bits, key) => 2 * bits + (set.includes(key) ? 0 : 1), 0)),
    })),
  ]
  const right = compute(input, [{ column: marker, expression: constant(boolType, true) }])
  return {
    input: filter({ kind: 'join', type: 'left', left: { kind: 'values', rows, columns }, right, on: undefined }, keep),
    groups: setGroups,
    calls: calls.map((call) => ({ ...call, filter: call.filter ? junction('and', [isReal, call.filter]) : isReal })),
  }
}
