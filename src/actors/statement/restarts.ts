/** A statement starts again when it finds that its catalog or a row's key has gone stale. */

import { MAX_RESTARTS } from '../../context/limits.ts'
import { asTask, type Eventual, isTask, PAUSE, type Task } from '../../context/task.ts'
import type { Savepoint } from '../transaction/transaction.ts'
import { RESTART, staleViewError } from './restart-signal.ts'
import type { StatementExecution } from './statement-execution.ts'
import { awaitSequence } from './statement-locks.ts'

export interface Attempts<T> {
  /** May be run more than once. */
  attempt(execution: StatementExecution): Eventual<T>
}

/** Makes attempts until one gets through. `start` is where the transaction stands before the first. */
export function withRestarts<T>(work: Attempts<T>, execution: StatementExecution, start: Savepoint): Eventual<T> {
  try {
    const eventual = work.attempt(execution)
    return isTask(eventual) ? persevere(work, execution, start, eventual) : eventual
  } catch (thrown) {
    if (thrown !== RESTART) throw thrown
    return persevere(work, execution, start, undefined)
  }
}

/** `rest` is what is left of the first attempt, unless that has been abandoned already. */
function* persevere<T>(
  work: Attempts<T>,
  first: StatementExecution,
  start: Savepoint,
  rest: Task<T> | undefined,
): Task<T> {
  for (let execution = first, restarts = 0; ; execution = execution.again()) {
    try {
      const task = execution === first ? rest : asTask(work.attempt(execution))
      if (task !== undefined) return yield* task
    } catch (thrown) {
      if (thrown !== RESTART) throw thrown
    }
    if (++restarts > MAX_RESTARTS) throw staleViewError(`The statement started again ${MAX_RESTARTS} times.`)
    start.undoChanges()
    const { awaitedSequence } = execution.transaction
    if (awaitedSequence !== undefined) yield* awaitSequence(execution, awaitedSequence)
    if (execution.shouldPause()) yield PAUSE
  }
}
