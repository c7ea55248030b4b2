/** As in PostgreSQL, the statements of one group of messages are one transaction, unless they say otherwise. */
import { type Backend, runStatement, type Session } from '../actors/index.ts'
import { finished, type Task } from '../context/task.ts'

/** Call before each statement. A last one with nothing before it to commit runs as it would alone. */
export function joinImplicitBlock(session: Session, isLast: boolean): void {
  session.isInImplicitBlock = !isLast || (session.isInImplicitBlock && session.transaction !== undefined)
}

export function* endImplicitBlock(session: Session, backend: Backend, kind: 'commit' | 'rollback'): Task<void> {
  session.isInImplicitBlock = false
  if (session.transaction === undefined || session.lifecycle.isInBlock) return
  // Should it be cancelled, no later statement may find the transaction still open.
  session.transaction.change({ settings: session.settings.with('on_error', 'transaction') })
  yield* runStatement(session, backend, {
    text: kind,
    conclusion: { kind, chain: false },
    attempt: () => finished(undefined),
  })
}
