/** The hand-over of a commit to the storage actor, and what is published with its rows. */

import { copyOf, type SqlError } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import type { Footprint } from '../../store/contract.ts'
import type { Inbox } from '../notifications/channels.ts'
import type { PastCommit } from './serializable/history.ts'
import type { Published } from './shared-data.ts'
import type { Transaction, TransactionState } from './transaction.ts'

const NO_WRITES: Footprint = new Map()

/** False if there was nothing to store. Once this has begun, its outcome is always seen through and reported. */
export function* storeCommit(transaction: Transaction, inbox: Inbox | undefined): Task<boolean> {
  const certified = certify(transaction)
  if (transaction.writePosition === 0 && !transaction.hasMovedCounters) {
    transaction.deliver(inbox)
    return false
  }
  const { data, writes, state } = transaction
  let failure: SqlError | undefined
  yield {
    reason: 'its commit to be stored',
    interruptible: false,
    begin(wake) {
      const countersSaved = data.counters.saveWith(writes, state.droppedCounters)
      const published = (): void => {
        countersSaved()
        if (certified !== undefined) data.certifier.settle(certified, 'published')
        data.published = publish(data.published, transaction)
        transaction.deliver(inbox)
        wake()
      }
      const failed = (error: SqlError): void => {
        failure = error
        if (certified !== undefined) data.certifier.settle(certified, 'failed')
        wake()
      }
      data.storage.send({ type: 'commit', request: { writes, published, failed } })
    },
  }
  if (failure !== undefined) throw copyOf(failure)
  return true
}

function certify(transaction: Transaction): PastCommit | undefined {
  const participant = transaction.fixedView?.participant
  if (participant === undefined) return undefined
  const writes = transaction.writePosition > 0 ? transaction.writes.footprint() : NO_WRITES
  const changesSchema = transaction.state.catalogChanges.size > 0
  return transaction.data.certifier.certify({ participant, writes, changesSchema, shield: transaction.shield })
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
