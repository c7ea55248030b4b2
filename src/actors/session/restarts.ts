import { PAUSE, type Task } from '../../context/task.ts'
import { RESTART, type StatementExecution } from './statement-execution.ts'

/** Runs `attempt` until it gets through without finding that its catalog or a row's key has gone stale. */
export function* withRestarts<T>(
  first: StatementExecution,
  attempt: (execution: StatementExecution) => Task<T>,
): Task<T> {
  const start = first.transaction.savepoint()
  for (let execution = first; ; execution = execution.again()) {
    try {
      return yield* attempt(execution)
    } catch (thrown) {
      if (thrown !== RESTART) throw thrown
    }
    start.undoChanges()
    if (execution.shouldPause()) yield PAUSE
  }
}
