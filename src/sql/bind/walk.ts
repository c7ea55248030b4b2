/** Generic traversal of expressions and relations, so that an analysis or a rewrite names only the kinds it cares about. */
import type { Volatility } from '../functions/routine.ts'
import { ByteWriter } from '../types/bytes.ts'
import { isRecordType } from '../types/record.ts'
import type { Datum, SqlType, Value } from '../types/type.ts'
import type {
  Assignment,
  Column,
  ColumnId,
  Computed,
  Expression,
  FrameBound,
  Relation,
  Selection,
  SortKey,
} from './algebra.ts'

export interface Mapper {
  expression(expression: Expression): Expression
  relation(relation: Relation): Relation
}

/** Returning false keeps the walk out of that node's children. */
interface Visitor {
  expression?(expression: Expression): unknown
  relation?(relation: Relation): unknown
}

/** A copy with each direct child mapped. */
export function mapExpression(node: Expression, mapper: Mapper): Expression {
  const map = (child: Expression): Expression => mapper.expression(child)
  switch (node.kind) {
    case 'constant':
    case 'parameter':
    case 'column':
      return node
    case 'call':
      return { ...node, args: node.args.map(map) }
    case 'relabel':
    case 'not':
    case 'isNull':
      return { ...node, operand: map(node.operand) }
    case 'compare':
    case 'isDistinct':
      return { ...node, left: map(node.left), right: map(node.right) }
    case 'inList':
      return { ...node, operand: map(node.operand), list: node.list.map(map) }
    case 'and':
    case 'or':
    case 'coalesce':
      return { ...node, operands: node.operands.map(map) }
    case 'case': {
      const branches = node.branches.map(({ when, result }) => ({ when: map(when), result: map(result) }))
      return { ...node, branches, otherwise: map(node.otherwise) }
    }
    case 'let':
      return { ...node, value: map(node.value), body: map(node.body) }
    case 'anyElement':
      return { ...node, array: map(node.array), test: map(node.test) }
    case 'anyRow':
      return { ...node, query: mapper.relation(node.query), test: map(node.test) }
    case 'exists':
    case 'scalar':
      return { ...node, query: mapper.relation(node.query) }
  }
}

/** A copy with each direct child mapped: its inputs first, then its own expressions. */
export function mapRelation(node: Relation, mapper: Mapper): Relation {
  const map = (child: Expression): Expression => mapper.expression(child)
  const optional = (child: Expression | undefined): Expression | undefined => child && map(child)
  const selection = (child: Selection): Selection => ({ ...child, relation: mapper.relation(child.relation) })
  const keyed = <T extends SortKey | Computed>(item: T): T => ({ ...item, expression: map(item.expression) })
  const assignment = (item: Assignment): Assignment => ({ ...item, value: map(item.value) })
  const bound = (edge: FrameBound): FrameBound =>
    'offset' in edge ? { ...edge, offset: map(edge.offset), limit: optional(edge.limit) } : edge
  switch (node.kind) {
    case 'table':
    case 'systemView':
    case 'feed':
    case 'commonTable':
      return node
    case 'values':
      return { ...node, rows: node.rows.map((row) => row.map(map)) }
    case 'join':
      return { ...node, left: mapper.relation(node.left), right: mapper.relation(node.right), on: optional(node.on) }
    case 'setOperation':
      return { ...node, left: selection(node.left), right: selection(node.right) }
    case 'recursive':
      return { ...node, initial: selection(node.initial), step: selection(node.step) }
    case 'with': {
      const tables = node.tables.map((table) => ({ ...table, query: selection(table.query) }))
      return { ...node, tables, input: mapper.relation(node.input) }
    }
    case 'insert': {
      const source = selection(node.source)
      if (!node.onConflict?.update) return { ...node, source }
      const { excluded, set, where } = node.onConflict.update
      const update = { excluded, set: set.map(assignment), where: optional(where) }
      return { ...node, source, onConflict: { ...node.onConflict, update } }
    }
  }
  const input = mapper.relation(node.input)
  switch (node.kind) {
    case 'expand':
      return { ...node, input, calls: node.calls.map((call) => ({ ...call, args: call.args.map(map) })) }
    case 'filter':
      return { ...node, input, predicate: map(node.predicate) }
    case 'compute':
      return { ...node, input, computed: node.computed.map(keyed) }
    case 'aggregate': {
      const groups = node.groups.map(keyed)
      const calls = node.calls.map((call) => ({
        ...call,
        args: call.args.map(map),
        filter: optional(call.filter),
        order: call.order.map(keyed),
      }))
      return { ...node, input, groups, calls }
    }
    case 'window': {
      const calls = node.calls.map((call) => ({
        ...call,
        args: call.args.map(map),
        filter: optional(call.filter),
        frame: { ...call.frame, start: bound(call.frame.start), end: bound(call.frame.end) },
      }))
      return { ...node, input, partition: node.partition.map(map), order: node.order.map(keyed), calls }
    }
    case 'distinct':
      return { ...node, input, on: node.on.map(map) }
    case 'sort':
      return { ...node, input, keys: node.keys.map(keyed) }
    case 'limit':
      return { ...node, input, count: optional(node.count), offset: optional(node.offset), ties: node.ties?.map(keyed) }
    case 'lockRows':
    case 'delete':
      return { ...node, input, recheck: optional(node.recheck) }
    case 'update':
      return { ...node, input, recheck: optional(node.recheck), set: node.set.map(assignment) }
    case 'merge': {
      const actions = node.actions.map((action) => ({
        ...action,
        condition: optional(action.condition),
        set: action.set.map(assignment),
      }))
      return { ...node, input, recheck: map(node.recheck), actions }
    }
  }
}

/** Makes a mapper that replaces, from the top down and inside subqueries too, whatever `replace` has an answer for. */
export function rewriter(replace: (expression: Expression) => Expression | undefined): Mapper {
  const mapper: Mapper = {
    expression: (node) => replace(node) ?? mapExpression(node, mapper),
    relation: (node) => mapRelation(node, mapper),
  }
  return mapper
}

function walker(visitor: Visitor): Mapper {
  const mapper: Mapper = {
    expression(node: Expression): Expression {
      if (visitor.expression?.(node) !== false) mapExpression(node, mapper)
      return node
    },
    relation(node: Relation): Relation {
      if (visitor.relation?.(node) !== false) mapRelation(node, mapper)
      return node
    },
  }
  return mapper
}

/** Visits a tree from the top down, subqueries included. */
export function visit(root: Expression | Relation, visitor: Visitor): void {
  if (isExpression(root)) walker(visitor).expression(root)
  else walker(visitor).relation(root)
}

function isExpression(node: Expression | Relation): node is Expression {
  return 'type' in node && typeof node.type === 'object'
}

/** The columns that a relation itself brings into being. */
export function ownColumns(node: Relation): readonly Column[] {
  switch (node.kind) {
    case 'table':
      return [...node.columns, node.rowKey]
    case 'insert':
      return [
        ...ownColumns(node.target),
        ...(node.onConflict?.update?.excluded ?? []),
        ...(node.xmax ? [node.xmax] : []),
      ]
    case 'expand':
      return [...node.calls.flatMap((call) => call.columns), ...(node.ordinality ? [node.ordinality] : [])]
    case 'compute':
      return node.computed.map(({ column }) => column)
    case 'aggregate':
      return [...node.groups, ...node.calls].map(({ column }) => column)
    case 'window':
      return node.calls.map(({ column }) => column)
    default:
      return 'columns' in node ? node.columns : []
  }
}

/** The columns that a tree reads and does not itself provide. */
export function freeColumns(root: Expression | Relation): Set<ColumnId> {
  const read = new Set<ColumnId>()
  const provided: ColumnId[] = []
  visit(root, {
    expression(node: Expression): void {
      if (node.kind === 'column') read.add(node.id)
      else if (node.kind === 'let' || node.kind === 'anyElement') provided.push(node.id)
    },
    relation(node: Relation): void {
      for (const column of ownColumns(node)) provided.push(column.id)
    },
  })
  for (const id of provided) read.delete(id)
  return read
}

/** Remembered, because a WITH query is asked about and then becomes part of the next. */
const volatilities = new WeakMap<Relation, Volatility>()

/** That of the least stable function in the tree. Reading a table is stable; writing or locking is volatile. */
export function volatilityOf(root: Expression | Relation): Volatility {
  let volatility: Volatility = 'immutable'
  const raise = (to: Volatility): boolean => {
    if (volatility !== 'volatile' && to !== 'immutable') volatility = to
    return volatility !== 'volatile'
  }
  visit(root, {
    expression: (node) => raise(node.kind === 'call' ? node.routine.volatility : 'immutable'),
    relation(node: Relation): boolean {
      const known = volatilities.get(node)
      const hasEffects = ['insert', 'update', 'delete', 'merge', 'lockRows'].includes(node.kind)
      return raise(known ?? (hasEffects ? 'volatile' : 'stable')) && !known
    },
  })
  if (!isExpression(root)) volatilities.set(root, volatility)
  return volatility
}

/** Whether two expressions are written alike. A subquery equals only itself. */
export function isSameExpression(left: Expression, right: Expression): boolean {
  return isAlike(left, right, new Map())
}

function isAlike(left: Expression, right: Expression, renamed: Map<ColumnId, ColumnId>): boolean {
  if (left === right) return true
  if (left.kind !== right.kind || left.type.oid !== right.type.oid || 'query' in left) return false
  if (left.kind === 'column' && right.kind === 'column') return (renamed.get(left.id) ?? left.id) === right.id
  if (left.kind === 'parameter' && right.kind === 'parameter') return left.index === right.index
  if (left.kind === 'constant' && right.kind === 'constant') return isSameValue(left.type, left.value, right.value)
  if (left.kind === 'call' && right.kind === 'call' && left.routine.name !== right.routine.name) return false
  if (left.kind === 'compare' && right.kind === 'compare' && left.operator !== right.operator) return false
  if ('id' in left && 'id' in right) renamed.set(left.id, right.id)
  const leftOperands = operandsOf(left)
  const rightOperands = operandsOf(right)
  return (
    leftOperands.length === rightOperands.length &&
    leftOperands.every((operand, index) => isAlike(operand, rightOperands[index] ?? operand, renamed))
  )
}

/** Stricter than equality: 1.0 and 1.00 are equal, but give different results. */
function isSameValue(type: SqlType, left: Value, right: Value): boolean {
  if (typeof left !== 'object' || left === null || right === null) return Object.is(left, right)
  const stored = (value: Datum): Buffer => {
    const writer = new ByteWriter()
    type.write(value, writer)
    return writer.bytes.subarray(0, writer.end)
  }
  return left === right || (!isRecordType(type.element ?? type) && stored(left).equals(stored(right)))
}

/** The direct children that are expressions. */
export function operandsOf(node: Expression): Expression[] {
  const operands: Expression[] = []
  mapExpression(node, {
    expression(operand: Expression): Expression {
      operands.push(operand)
      return operand
    },
    relation: (query) => query,
  })
  return operands
}
