/** Plans grouping and window functions. */

import type {
  AggregateCall,
  Column,
  ColumnId,
  Computed,
  Expression,
  FrameBound,
  Relation,
  SortKey,
  WindowCall,
} from '../bind/algebra.ts'
import { compute } from '../bind/build.ts'
import { isSameExpression } from '../bind/walk.ts'
import { int8Type } from '../types/integer.ts'
import { blocking, COSTS, costOfFirst, streaming } from './costs.ts'
import {
  type ColumnSet,
  columnIdOf,
  constant,
  idsOf,
  isMovable,
  isNotNull,
  isVolatile,
  isVolatileRelation,
  partition,
  readsColumn,
  reference,
  substitute,
  withColumnsOf,
} from './expressions.ts'
import { fold, foldConjuncts } from './fold.ts'
import { outputsOf } from './outputs.ts'
import type { PlanNode, PlannedAggregate, PlannedBound, PlannedWindowCall, SortColumn } from './plan.ts'
import { columnsToMeet, expressionsOf, type Planner, type Request, requestFor } from './request.ts'
import { countDistinct } from './selectivity.ts'
import { arranged, meet, Operands, sortedBy } from './steps.ts'

type Aggregate = Extract<Relation, { kind: 'aggregate' }>
type Window = Extract<Relation, { kind: 'window' }>

export function isOrderedAggregate(call: AggregateCall | PlannedAggregate): boolean {
  return call.distinct || call.order.length > 0
}

export function foldKeys(keys: readonly SortKey[]): SortKey[] {
  return keys.map((key) => ({ ...key, expression: fold(key.expression) }))
}

/** A call's arguments are evaluated only for the rows that pass its FILTER. */
function guarded(argument: Expression, filter: Expression | undefined): Expression {
  if (filter === undefined || argument.kind === 'column' || argument.kind === 'constant') return argument
  const { type } = argument
  return { kind: 'case', type, branches: [{ when: filter, result: argument }], otherwise: constant(null, type) }
}

/** A filter is read again to guard each argument, so a volatile one is computed beforehand. */
function withSteadyFilters<Call extends AggregateCall | WindowCall>(
  planner: Planner,
  { input, calls }: { readonly input: Relation; readonly calls: readonly Call[] },
): { input: Relation; calls: Call[] } {
  const computed: Computed[] = []
  const steady = calls.map((call) => {
    if (call.filter === undefined || !isVolatile(call.filter)) return call
    const column = planner.createColumn(call.filter.type)
    computed.push({ column, expression: call.filter })
    return { ...call, filter: reference(column) }
  })
  return { input: compute(input, computed), calls: steady }
}

function foldCall<Call extends AggregateCall | WindowCall>(call: Call): Call {
  const filter = call.filter && fold(call.filter)
  return { ...call, filter, args: call.args.map((argument) => guarded(fold(argument), filter)) }
}

export function planAggregate(planner: Planner, written: Aggregate, request: Request): PlanNode {
  const relation = { ...written, ...withSteadyFilters(planner, written) }
  const keys = expressionsOf(relation.groups).map(fold)
  const own = idsOf(outputsOf(relation))
  const definitions = new Map<ColumnId, Expression>()
  for (const { column, expression } of relation.groups)
    if (isMovable(expression)) definitions.set(column.id, expression)
  const [below, above] = partition(
    request.predicates,
    (predicate) =>
      keys.length > 0 && !isVolatile(predicate) && !readsColumn(predicate, (id) => own.has(id) && !definitions.has(id)),
  )
  const rest = { ...request, predicates: above }
  const wanted = columnsToMeet(rest)
  const calls = relation.calls
    .filter(({ column, args }) => wanted.has(column.id) || args.some(isVolatile))
    .map((call) => ({
      ...foldCall(call),
      order: foldKeys(call.order).map((key) => ({
        ...key,
        expression: guarded(key.expression, call.filter && fold(call.filter)),
      })),
    }))
  const read = calls.flatMap(({ args, filter, order }) => [...args, filter, ...expressionsOf(order)])
  const inputRequest = requestFor(
    withColumnsOf([], [...keys, ...read]),
    below.flatMap((predicate) => foldConjuncts(substitute(predicate, definitions))),
  )
  const whole = planner.plan(relation.input, inputRequest)
  const extremes = keys.length === 0 ? planExtremes(planner, relation.input, calls, inputRequest.needed) : undefined
  const operands = new Operands(planner, extremes !== undefined && extremes.cost < whole.cost ? extremes : whole)
  const groups = operands.columns(keys)
  const planned = calls.map((call) => ({
    ...call,
    args: operands.columns(call.args),
    filter: call.filter && operands.column(call.filter),
    order: operands.sortColumns(call.order),
  }))
  const computed = operands.input(new Set())
  const input = calls.some(isOrderedAggregate) ? sortedBy(computed, groups.map(ascending)) : computed
  const columns = [...relation.groups, ...calls].map(({ column }) => column)
  const rows = countDistinct(keys, input.rows, planner.statistics)
  const estimate = blocking(input, COSTS.hashProbe + calls.length * COSTS.expression, rows)
  return meet(planner, { kind: 'aggregate', input, groups, calls: planned, columns, ...estimate }, rest)
}

function ascending(column: Column): SortColumn {
  return { column, descending: false, nullsFirst: false }
}

/** For nothing but min and max: just the rows that hold those extremes, which indexes may find at once. */
function planExtremes(
  planner: Planner,
  relation: Relation,
  calls: readonly AggregateCall[],
  needed: ColumnSet,
): PlanNode | undefined {
  const isIndexed = (node: Relation): boolean =>
    node.kind === 'table' ? node.table.indexes.length > 0 : node.kind === 'filter' && isIndexed(node.input)
  const measured = calls.flatMap(({ routine, args, filter }) =>
    (routine.name === 'min' || routine.name === 'max') && filter === undefined && args.every(isMovable) ? args : [],
  )
  if (calls.length === 0 || measured.length !== calls.length || !isIndexed(relation) || isVolatileRelation(relation))
    return undefined
  const columns = outputsOf(relation).filter(({ id }) => needed.has(id))
  const count = constant(1, int8Type)
  const inputs = measured.map((expression, i): PlanNode => {
    const descending = calls[i]?.routine.name === 'max'
    const order = [{ expression, descending, nullsFirst: descending }]
    const request = {
      needed,
      predicates: foldConjuncts(isNotNull(expression)),
      order,
      limit: { rows: 1, bound: [count] },
    }
    const input = arranged(planner.plan(relation, request), columns)
    const cost = costOfFirst(input, 1)
    return {
      kind: 'limit',
      input,
      count,
      offset: undefined,
      ties: undefined,
      columns,
      rows: 1,
      startupCost: cost,
      cost,
    }
  })
  if (inputs.length === 1) return inputs[0]
  const cost = inputs.reduce((sum, input) => sum + input.cost, 0)
  return { kind: 'append', inputs, columns, rows: inputs.length, startupCost: cost, cost }
}

export function planWindow(planner: Planner, written: Window, request: Request): PlanNode {
  const relation = { ...written, ...withSteadyFilters(planner, written) }
  const partitionKeys = relation.partition.map(fold)
  const orderKeys = foldKeys(relation.order)
  const own = idsOf(outputsOf(relation))
  const constantInPartition = new Set(partitionKeys.map(columnIdOf))
  const [below, above] = partition(
    request.predicates,
    (predicate) =>
      !isVolatile(predicate) && !readsColumn(predicate, (id) => own.has(id) && !constantInPartition.has(id)),
  )
  const rest = { ...request, predicates: above }
  const wanted = columnsToMeet(rest)
  const calls = relation.calls.map(foldCall)
  const keys = [
    ...partitionKeys.map((expression) => ({ expression, descending: false, nullsFirst: false })),
    ...orderKeys,
  ]
  const edges = calls.flatMap(({ frame }) => [frame.start, frame.end])
  const needed = withColumnsOf(wanted, [
    ...expressionsOf(keys),
    ...calls.flatMap(({ args, filter }) => [...args, filter]),
    ...edges.flatMap((edge) => ('offset' in edge ? [edge.offset, edge.limit] : [])),
  ])
  const sortsBelow = expressionsOf(keys).every(isMovable)
  const unsorted = { needed, predicates: below, order: sortsBelow ? keys : [], limit: undefined }
  const operands = new Operands(planner, planner.plan(relation.input, unsorted))
  const partitionColumns = operands.columns(partitionKeys)
  const order = operands.sortColumns(orderKeys)
  const planned = calls.map((call) => planWindowCall(call, operands))
  const input = sortedBy(operands.input(wanted), sortsBelow ? [] : [...partitionColumns.map(ascending), ...order])
  const columns = [...input.columns, ...calls.map(({ column }) => column)]
  const estimate = streaming(input, calls.length)
  const node: PlanNode = {
    kind: 'window',
    input,
    partition: partitionColumns,
    order,
    calls: planned,
    columns,
    ...estimate,
  }
  const isInOrder = request.order.every((key, i) => isSameKey(key, keys[i]))
  return meet(planner, node, isInOrder ? { ...rest, order: [] } : rest)
}

function isSameKey(left: SortKey, right: SortKey | undefined): boolean {
  const isSameWay = left.descending === right?.descending && left.nullsFirst === right.nullsFirst
  return isSameWay && isSameExpression(left.expression, right.expression)
}

function planWindowCall({ column, routine, args, filter, frame }: WindowCall, operands: Operands): PlannedWindowCall {
  const planBound = (edge: FrameBound): PlannedBound =>
    'offset' in edge
      ? {
          kind: edge.kind,
          offset: operands.column(fold(edge.offset)),
          limit: edge.limit && operands.column(fold(edge.limit)),
        }
      : { kind: edge.kind }
  return {
    column,
    routine,
    args: operands.columns(args),
    filter: filter && operands.column(filter),
    frame: { ...frame, start: planBound(frame.start), end: planBound(frame.end) },
  }
}
