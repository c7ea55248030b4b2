import { asTask, PAUSE, type Task } from '../../context/task.ts'
import { finishTemporaryTables } from '../../sql/execute/definition/index.ts'
import type { PendingCheck } from '../../sql/execute/execution.ts'
import { type CommitEvent, commitChannel } from '../shared/diagnostics.ts'
import type { Session } from '../state/session.ts'
import type { Participant } from '../transaction/serializable/certifier.ts'
import type { Transaction } from '../transaction/transaction.ts'
import { withRestarts } from './restarts.ts'
import type { StatementExecution } from './statement-execution.ts'

/** Everything that a commit does while it can still be cancelled. */
export function* prepareCommit(execution: StatementExecution): Task<void> {
  if (execution.session.cursorCount > 0) {
    for (const cursor of execution.session.cursors) if (cursor.awaitsCommit) yield* cursor.runToEnd()
  }
  // A constraint trigger may put off more checks.
  while (execution.transaction.checks !== undefined) yield* runDeferredChecks(execution, () => true)
  if (execution.temporarySchema !== undefined) yield* onNewSnapshot(execution, finishTemporaryTables)
  const { certifier, store } = execution.session.data
  const participant = execution.transaction.fixedView?.participant
  if (participant !== undefined && certifier.isBeyondHistory(participant)) {
    yield* certifier.catchUp(participant, execution.own(store.snapshot()), () => execution.shouldPause())
  }
  if (execution.transaction.writePosition === 0) return
  if (participant !== undefined && !certifier.shields.isEmpty) yield* outwaitReaders(participant, execution)
  // Last, since other large commits wait from here until this one is stored.
  const preparing = store.prepare(execution.writes)
  if (preparing !== undefined) yield* preparing
}

function* outwaitReaders(
  participant: Participant,
  { session, transaction, resources }: StatementExecution,
): Task<void> {
  const { certifier } = session.data
  const place = certifier.placeOf(participant)
  if (place < Infinity) yield* certifier.shields.outwait(place, transaction.shield, resources, session.host.clock)
}

export function keepHeldCursors(session: Session): void {
  if (session.cursorCount === 0) return
  for (const cursor of session.cursors) if (cursor.awaitsCommit) cursor.outliveTransaction()
}

/** Runs, oldest first, the checks that are due, and keeps the rest. */
export function runDeferredChecks(outer: StatementExecution, isDue: (check: PendingCheck) => boolean): Task<void> {
  return onNewSnapshot(outer, function* (execution) {
    const { transaction } = execution
    const pending: PendingCheck[] = []
    for (let list = transaction.checks; list !== undefined; list = list.earlier) pending.push(list.check)
    transaction.checks = undefined
    for (const check of pending.reverse()) {
      if (isDue(check)) yield* check.run(execution)
      else execution.deferredChecks.add(check)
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

export function announceCommit(session: Session, { isolation, startMs }: Transaction): void {
  if (!commitChannel.hasSubscribers) return
  const event: CommitEvent = { sessionId: session.id, isolation, durationMs: session.host.clock.nowMs() - startMs }
  session.control.inCallerScope(() => commitChannel.publish(event))
}
