/** Names each step of a plan as PostgreSQL would. */
import type { Expression, TableScan } from '../../bind/algebra.ts'
import { isOrderedAggregate } from '../../plan/aggregates.ts'
import type { HashJoinPlan, IndexPath, JoinType, PlanNode, ScanPlan } from '../../plan/plan.ts'
import type { ExpressionText } from './expression-text.ts'

export interface Description {
  readonly operator: string
  readonly details: readonly string[]
}

const JOIN_NAMES: Record<JoinType, string> = {
  inner: '',
  left: ' Left',
  right: ' Right',
  full: ' Full',
  semi: ' Semi',
  anti: ' Anti',
}

function described(operator: string, details: Record<string, string | undefined> = {}): Description {
  return { operator, details: Object.entries(details).flatMap(([label, text]) => (text ? [`${label}: ${text}`] : [])) }
}

function joined(terms: readonly string[], word: 'AND' | 'OR'): string | undefined {
  return terms.length > 1 ? `(${terms.join(` ${word} `)})` : terms[0]
}

function tableName({ table, alias }: TableScan): string {
  return alias === table.name ? alias : `${table.name} ${alias}`
}

function loopName(type: JoinType): string {
  return type === 'inner' ? 'Nested Loop' : `Nested Loop${JOIN_NAMES[type]} Join`
}

export function describe(node: PlanNode, text: ExpressionText): Description {
  const optional = (expression: Expression | undefined): string | undefined => expression && text.of(expression)
  switch (node.kind) {
    case 'scan':
      return describeScan(node, text)
    case 'systemView':
      return described(`System Scan on ${node.view.name}`)
    case 'feed':
      return described('Copy Input')
    case 'values':
      return described(node.tuples.length > 1 ? 'Values Scan' : 'Result', {
        'One-Time Filter': node.tuples.length === 0 ? 'false' : undefined,
      })
    case 'filter':
      return described('Result', { Filter: text.of(node.predicate) })
    case 'project':
      return described('Result')
    case 'expand':
      return described(`Function Scan on ${node.calls.map(({ routine }) => routine.name).join(', ')}`)
    case 'loopJoin':
      return described(loopName(node.type))
    case 'hashJoin':
      return describeHashJoin(node, text)
    case 'aggregate': {
      const strategy = node.calls.some(isOrderedAggregate) ? 'Group' : 'Hash'
      return described(`${node.groups.length === 0 ? '' : strategy}Aggregate`, {
        'Group Key': text.columns(node.groups),
      })
    }
    case 'window':
      return described('WindowAgg')
    case 'distinct':
      return described('Unique', { Key: text.columns(node.on) })
    case 'sort':
      return described('Sort', {
        'Sort Key': text.sortKeys(node.keys),
        'Sort Method': node.bound.length > 0 ? 'top-N' : undefined,
      })
    case 'limit':
      return described('Limit')
    case 'append':
      return described('Append')
    case 'setOperation':
      return described(`HashSetOp ${node.operator === 'except' ? 'Except' : 'Intersect'}${node.all ? ' All' : ''}`)
    case 'with':
      return described(`With ${node.tables.map(({ name }) => name).join(', ')}`)
    case 'commonTable':
      return described(`CTE Scan on ${node.name}`)
    case 'recursive':
      return described('Recursive Union')
    case 'insert':
      return described(`Insert on ${tableName(node.target)}`, {
        'Conflict Resolution': node.onConflict && (node.onConflict.update ? 'UPDATE' : 'NOTHING'),
        'Conflict Filter': optional(node.onConflict?.update?.where),
      })
    case 'update':
      return described(`Update on ${tableName(node.target)}`)
    case 'merge':
      return described(`Merge on ${tableName(node.target)}`)
    case 'delete':
      return described(`Delete on ${tableName(node.target)}`)
    case 'lockRows':
      return described('LockRows')
  }
}

function describeScan({ source, paths, reverse, filter }: ScanPlan, text: ExpressionText): Description {
  const conditionOf = ({ ranges }: IndexPath): string[] =>
    ranges.flatMap(
      ({ conditions }) =>
        joined(
          conditions.map((condition) => text.of(condition)),
          'AND',
        ) ?? [],
    )
  const indexes = paths.map(({ index }) => index.name).join(', ')
  const method = paths.length === 0 ? 'Seq Scan' : `Index Scan${reverse ? ' Backward' : ''} using ${indexes}`
  return described(`${method} on ${tableName(source)}`, {
    'Index Cond': joined(paths.flatMap(conditionOf), 'OR'),
    Filter: filter && text.of(filter),
  })
}

function describeHashJoin({ type, leftKeys, rightKeys, condition }: HashJoinPlan, text: ExpressionText): Description {
  const keys = leftKeys.map((key, i) => `(${text.column(key)} = ${text.column(rightKeys[i] ?? key)})`)
  return described(keys.length === 0 ? loopName(type) : `Hash${JOIN_NAMES[type]} Join`, {
    'Hash Cond': joined(keys, 'AND'),
    'Join Filter': condition && text.of(condition),
  })
}
