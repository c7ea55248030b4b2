/** Everything that changes or locks rows, and the passes over whole tables that schema changes need. */

import type { Task } from '../../../context/task.ts'
import type { TableDefinition } from '../../catalog/objects.ts'
import type { NodeOf } from '../../plan/plan.ts'
import type { Execution } from '../execution.ts'
import type { Builder, Operator } from '../operator.ts'
import { createRun } from '../run.ts'
import { buildChange } from './change.ts'
import { buildInsert } from './insert.ts'
import { buildInstead } from './instead.ts'
import { buildLockRows } from './lock-rows.ts'
import { buildMerge } from './merge.ts'
import { shapeOf } from './table/table-shape.ts'
import { TableTriggers } from './table/table-triggers.ts'

export { buildIndex, rewriteTable } from './maintenance/build.ts'
export { validateDomains, validateForeignKey, validateTable } from './maintenance/validate.ts'
export { verifyTable } from './maintenance/verify.ts'

export function buildWrite(
  node: NodeOf<'insert' | 'update' | 'delete' | 'merge' | 'lockRows'>,
  builder: Builder,
): Operator {
  if (node.kind === 'insert' && node.target.instead) return buildInstead(node, node.target.instead, builder)
  if (node.kind === 'insert') return buildInsert(node, builder)
  if (node.kind === 'merge') return buildMerge(node, builder)
  return node.kind === 'lockRows' ? buildLockRows(node, builder) : buildChange(node, builder)
}

export function* fireTruncateTriggers(
  table: TableDefinition,
  timing: 'BEFORE' | 'AFTER',
  execution: Execution,
): Task<void> {
  if (!table.triggers.some(({ operations }) => operations.includes('TRUNCATE'))) return
  yield* new TableTriggers(shapeOf(table, execution), createRun(execution), ['TRUNCATE'], []).fireForStatement(timing)
}
