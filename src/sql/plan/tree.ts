/** The children and the expressions of each kind of step. */
import type { Expression, MergeAction } from '../bind/algebra.ts'
import { operandsOf } from '../bind/walk.ts'
import { hasSubquery, isSubquery } from './expressions.ts'
import type { IndexRange, PlanNode, Subquery } from './plan.ts'

export function inputsOf(node: PlanNode): readonly PlanNode[] {
  if (node.kind === 'with') return [...node.tables.map(({ plan }) => plan), node.input]
  if (node.kind === 'append') return node.inputs
  if (node.kind === 'recursive') return [node.initial, node.step]
  if ('left' in node) return [node.left, node.right]
  return 'input' in node ? [node.input] : []
}

/** Those that the step itself evaluates, without any inside them. */
export function subqueriesOf(node: PlanNode): Subquery[] {
  const found: Subquery[] = []
  for (const expression of expressionsIn(node)) if (expression !== undefined) addSubqueries(expression, found)
  return found
}

function addSubqueries(expression: Expression, found: Subquery[]): void {
  if (!hasSubquery(expression)) return
  if (isSubquery(expression)) found.push(expression)
  for (const operand of operandsOf(expression)) addSubqueries(operand, found)
}

/** What must be evaluated to find a range, in the order of its matches and then its bounds. */
export function rangeOperands({ matches, bounds }: IndexRange): Expression[] {
  return [
    ...matches.flatMap((match) =>
      match.kind === 'null' ? [] : match.kind === 'values' ? match.values : [match.array],
    ),
    ...bounds.flatMap((bound) => (bound.operator === 'not null' ? [] : [bound.value])),
  ]
}

export function expressionsOfActions(actions: readonly MergeAction[]): (Expression | undefined)[] {
  return actions.flatMap(({ condition, set }) => [condition, ...set.map(({ value }) => value)])
}

function expressionsIn(node: PlanNode): readonly (Expression | undefined)[] {
  switch (node.kind) {
    case 'scan':
      return [...node.paths.flatMap(({ ranges }) => ranges.flatMap(rangeOperands)), node.filter]
    case 'values':
      return node.tuples.flat()
    case 'filter':
      return [node.predicate]
    case 'project':
      return node.expressions
    case 'expand':
      return node.calls.flatMap(({ args }) => args)
    case 'hashJoin':
      return [node.condition]
    case 'limit':
      return [node.count, node.offset]
    case 'insert': {
      const update = node.onConflict?.update
      return update ? [...update.set.map(({ value }) => value), update.where] : []
    }
    case 'update':
      return [...node.set.map(({ value }) => value), node.recheck]
    case 'merge':
      return [node.recheck, ...expressionsOfActions(node.actions)]
    case 'delete':
    case 'lockRows':
      return [node.recheck]
    default:
      return []
  }
}
