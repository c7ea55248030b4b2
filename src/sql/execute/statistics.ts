/** A plan as a tree of operators with their estimates and counters, and that tree as the lines of EXPLAIN. */
import { required } from '../../context/invariant.ts'
import type { Plan, PlanNode } from '../plan/plan.ts'
import { inputsOf, subqueriesOf } from '../plan/tree.ts'
import type { Environment } from '../types/type.ts'
import { describe } from './explain/describe.ts'
import { ExpressionText } from './explain/expression-text.ts'
import type { Meters } from './explain/meters.ts'

/** Counters are totals over all opens. Times include the children's, and any waits. */
export interface OperatorStatistics {
  /** As in EXPLAIN: `Seq Scan on account`. */
  readonly operator: string
  readonly details: readonly string[]
  /** Set on the top operator of a subquery, with the name that its parent's details use. */
  readonly subplan?: string
  readonly opens: number
  /** Read from its table or from its inputs. */
  readonly rowsSeen: number
  /** Rejected by its filter. */
  readonly rowsFiltered: number
  readonly rowsReturned: number
  readonly openMs: number
  readonly nextMs: number
  /** When it was first opened, and when it last did any work. Both are absent if it never ran. */
  readonly beganAt?: Date
  readonly endedAt?: Date
  /** For one open. */
  readonly estimatedRows: number
  readonly estimatedStartupCost: number
  readonly estimatedCost: number
  readonly children: readonly OperatorStatistics[]
}

/** A projection is shown as part of the operator below it. */
export function statisticsOf(plan: Plan, environment: Environment, meters: Meters): OperatorStatistics {
  const text = new ExpressionText(plan, environment)
  const report = (node: PlanNode): OperatorStatistics => {
    const inputs = inputsOf(node).map(report)
    const subplans = [...new Set(subqueriesOf(node))].map((subquery) => ({
      ...report(required(plan.subplans.get(subquery), 'the plan of a subquery')),
      subplan: text.subplanName(subquery),
    }))
    const { span, ...meter } = meters.of(node)
    const times = span && { beganAt: new Date(span.beginMs), endedAt: new Date(span.endMs) }
    const [below] = inputs
    if (node.kind === 'project' && below !== undefined) {
      const { openMs, nextMs } = meter
      return {
        ...below,
        ...times,
        openMs,
        nextMs,
        estimatedCost: node.cost,
        children: [...below.children, ...subplans],
      }
    }
    const rowsFromInputs = inputs.reduce((sum, { rowsReturned }) => sum + rowsReturned, 0)
    return {
      ...describe(node, text),
      ...meter,
      ...times,
      rowsSeen: below === undefined ? meter.rowsReturned + meter.rowsFiltered : rowsFromInputs,
      estimatedRows: Math.round(node.rows),
      estimatedStartupCost: node.startupCost,
      estimatedCost: node.cost,
      children: [...inputs, ...subplans],
    }
  }
  return report(plan.root)
}

export function explainLines(node: OperatorStatistics, wasRun: boolean): string[] {
  const costs = `${node.estimatedStartupCost.toFixed(2)}..${node.estimatedCost.toFixed(2)}`
  const lines = [`${node.operator}  (cost=${costs} rows=${node.estimatedRows})${wasRun ? ` (${actuals(node)})` : ''}`]
  for (const detail of node.details) lines.push(`  ${detail}`)
  if (node.rowsFiltered > 0) lines.push(`  Rows Removed by Filter: ${Math.round(node.rowsFiltered / node.opens)}`)
  for (const child of node.children) {
    const margin = child.subplan === undefined ? '  ' : '    '
    if (child.subplan !== undefined) lines.push(`  ${child.subplan}`)
    for (const [i, line] of explainLines(child, wasRun).entries())
      lines.push(`${margin}${i === 0 ? '->  ' : '    '}${line}`)
  }
  return lines
}

/** Averages for one open, as PostgreSQL shows them. */
function actuals({ opens, openMs, nextMs, rowsReturned }: OperatorStatistics): string {
  if (opens === 0) return 'never executed'
  return `actual time=${((openMs + nextMs) / opens).toFixed(3)} rows=${Math.round(rowsReturned / opens)} loops=${opens}`
}
