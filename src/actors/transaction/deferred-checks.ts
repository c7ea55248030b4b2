import type { ObjectId } from '../../sql/catalog/objects.ts'
import type { DeferredChecks, PendingCheck } from '../../sql/execute/execution.ts'
import type { Transaction } from './transaction.ts'

export function deferredChecksOf(transaction: Transaction): DeferredChecks {
  return {
    isDeferred({ id, deferrable, initiallyDeferred }: PendingCheck['constraint']): boolean {
      const { deferrals } = transaction.state
      return deferrable && (deferrals.get(id) ?? deferrals.get('all') ?? initiallyDeferred)
    },
    add(check: PendingCheck): void {
      transaction.checks = { check, earlier: transaction.checks }
    },
    hasAnyOn(tableId: ObjectId): boolean {
      for (let list = transaction.checks; list !== undefined; list = list.earlier) {
        if (list.check.tableId === tableId) return true
      }
      return false
    },
  }
}
