/** A session's side of a commit: the last checks, then the hand-over to the storage actor. */
import { copyOf, type SqlError } from '../../context/sql-error.ts'
import { asTask, PAUSE, type Task } from '../../context/task.ts'
import { finishTemporaryTables } from '../../sql/execute/definition/index.ts'
import type { PendingCheck } from '../../sql/execute/execution.ts'
import { type CommitEvent, commitChannel } from '../shared/diagnostics.ts'
import type { Published } from '../state/engine.ts'
import type { Session } from '../state/session.ts'
import type { Transaction, TransactionState } from '../transaction/transaction.ts'
import { withRestarts } from './restarts.ts'
import type { StatementExecution } from './statement-execution.ts'

/** False for a transaction that only read, which just ends. */
export function needsCommit({ session, transaction }: StatementExecution): boolean {
  if (session.engine.delegate !== undefined) return session.engine.delegate.needsCommit(session)
  const hasChanges = transaction.writePosition > 0 || transaction.hasMovedCounters || transaction.state.outboxLength > 0
  return hasChanges || session.temporarySchema !== undefined || session.cursorCount > 0
}

/** Everything that a commit does while it can still be cancelled. */
export function* prepareCommit(execution: StatementExecution): Task<void> {
  if (execution.session.cursorCount > 0) {
    for (const cursor of execution.session.cursors) if (cursor.awaitsCommit) yield* cursor.runToEnd()
  }
  if (execution.transaction.checks !== undefined) yield* runDeferredChecks(execution, () => true)
  if (execution.temporarySchema !== undefined) yield* onNewSnapshot(execution, finishTemporaryTables)
  if (execution.transaction.writePosition > 0 && execution.writes.refersToLobs) yield* execution.writes.syncLobs()
}

export function keepHeldCursors(session: Session): void {
  if (session.cursorCount === 0) return
  for (const cursor of session.cursors) if (cursor.awaitsCommit) cursor.outliveTransaction()
}

/** Runs, oldest first, the checks that are due, and keeps the rest. */
export function runDeferredChecks(outer: StatementExecution, isDue: (check: PendingCheck) => boolean): Task<void> {
  return onNewSnapshot(outer, function* (execution) {
    const pending: PendingCheck[] = []
    for (let list = execution.transaction.checks; list !== undefined; list = list.earlier) pending.push(list.check)
    execution.transaction.checks = undefined
    for (const check of pending.reverse()) {
      if (isDue(check)) yield* check.run(execution)
      else execution.defer(check)
      if (execution.shouldPause()) yield PAUSE
    }
  })
}

export function onNewSnapshot<T>(outer: StatementExecution, work: (execution: StatementExecution) => Task<T>): Task<T> {
  const attempt = (execution: StatementExecution): Task<T> => {
    execution.openSnapshot()
    return work(execution)
  }
  return asTask(withRestarts({ attempt }, outer.again(), outer.transaction.savepoint()))
}

/** Once this has begun, its outcome is always seen through and reported. */
export function* storeCommit(session: Session, transaction: Transaction): Task<void> {
  if (session.engine.delegate !== undefined) {
    yield* session.engine.delegate.commit(session)
    return commitChannel.hasSubscribers ? announceCommit(session, transaction) : undefined
  }
  if (transaction.writePosition === 0 && !transaction.hasMovedCounters) return transaction.deliver(session.inbox)
  const { engine } = session
  const { writes, state, fixedView } = transaction
  let failure: SqlError | undefined
  yield {
    reason: 'its commit to be stored',
    interruptible: false,
    begin(wake) {
      const countersSaved = engine.counters.saveWith(writes, state.droppedCounters)
      const published = (): void => {
        countersSaved()
        engine.published = publish(engine.published, transaction)
        transaction.deliver(session.inbox)
        wake()
      }
      const failed = (error: SqlError): void => {
        failure = error
        wake()
      }
      engine.storage.send({ type: 'commit', request: { writes, reads: fixedView?.reads, published, failed } })
    },
  }
  if (failure !== undefined) throw copyOf(failure)
  if (commitChannel.hasSubscribers) announceCommit(session, transaction)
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

function announceCommit(session: Session, { isolation, startMs }: Transaction): void {
  const event: CommitEvent = {
    sessionId: session.id,
    isolation,
    durationMs: session.engine.host.clock.nowMs() - startMs,
  }
  session.control.inCallerScope(() => commitChannel.publish(event))
}
