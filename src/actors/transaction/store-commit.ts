/** The hand-over of a commit to the storage actor, and what is published with its rows. */

import { copyOf, type SqlError } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import type { Inbox } from '../notifications/channels.ts'
import type { Published } from './shared-data.ts'
import type { Transaction, TransactionState } from './transaction.ts'

/** False if there was nothing to store. Once this has begun, its outcome is always seen through and reported. */
export function* storeCommit(transaction: Transaction, inbox: Inbox | undefined): Task<boolean> {
  if (transaction.writePosition === 0 && !transaction.hasMovedCounters) {
    transaction.deliver(inbox)
    return false
  }
  const { data, writes, state, fixedView } = transaction
  let failure: SqlError | undefined
  yield {
    reason: 'its commit to be stored',
    interruptible: false,
    begin(wake) {
      const countersSaved = data.counters.saveWith(writes, state.droppedCounters)
      const published = (): void => {
        countersSaved()
        data.published = publish(data.published, transaction)
        transaction.deliver(inbox)
        wake()
      }
      const failed = (error: SqlError): void => {
        failure = error
        wake()
      }
      data.storage.send({ type: 'commit', request: { writes, reads: fixedView?.reads, published, failed } })
    },
  }
  if (failure !== undefined) throw copyOf(failure)
  return true
}

function publish(before: Published, transaction: Transaction): Published {
  const catalog = transaction.catalogOver(before.catalog)
  const keyChanges = countKeyChanges(before.keyChanges, transaction.state)
  return catalog === before.catalog && keyChanges === before.keyChanges ? before : { catalog, keyChanges }
}

function countKeyChanges(before: Published['keyChanges'], state: TransactionState): Published['keyChanges'] {
  if (state.tablesWithKeyChanges.length === 0) return before
  const after = new Map(before)
  for (const id of state.tablesWithKeyChanges) after.set(id, (before.get(id) ?? 0) + 1)
  return after
}
