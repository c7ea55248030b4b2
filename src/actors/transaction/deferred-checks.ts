import type { Grant } from '../../context/memory.ts'
import type { ObjectId } from '../../sql/catalog/objects.ts'
import type { DeferredChecks, PendingCheck } from '../../sql/execute/execution.ts'
import type { Transaction } from './transaction.ts'

/** A check with an empty list of keys. */
const CHECK_BYTES = 600

export function deferredChecksOf(transaction: Transaction, databaseMemory: Grant): DeferredChecks {
  const memory = (): Grant => {
    transaction.checkMemory ??= transaction.context.own(databaseMemory.part('the queue of deferred checks'))
    return transaction.checkMemory
  }
  return {
    memory,
    isDeferred({ id, deferrable, initiallyDeferred }: PendingCheck['constraint']): boolean {
      const { deferrals } = transaction.state
      return deferrable && (deferrals.get(id) ?? deferrals.get('all') ?? initiallyDeferred)
    },
    add(check: PendingCheck): void {
      memory().require(CHECK_BYTES)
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
