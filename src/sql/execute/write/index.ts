/** Everything that changes or locks rows, and the passes over whole tables that schema changes need. */
import type { NodeOf } from '../../plan/plan.ts'
import type { Builder, Operator } from '../operator.ts'
import { buildChange } from './change.ts'
import { buildInsert } from './insert.ts'
import { buildLockRows } from './lock-rows.ts'

export { buildIndex, rewriteTable } from './maintenance/build.ts'
export { validateForeignKey, validateTable } from './maintenance/validate.ts'
export { verifyTable } from './maintenance/verify.ts'

export function buildWrite(node: NodeOf<'insert' | 'update' | 'delete' | 'lockRows'>, builder: Builder): Operator {
  if (node.kind === 'insert') return buildInsert(node, builder)
  return node.kind === 'lockRows' ? buildLockRows(node, builder) : buildChange(node, builder)
}
