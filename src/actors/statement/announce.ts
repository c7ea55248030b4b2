/** Publishes the statements that succeed on `furlong:statement`. */

import type { Task } from '../../context/task.ts'
import { type StatementEvent, statementChannel } from '../shared/diagnostics.ts'
import type { Session } from '../state/session.ts'
import { runStatement, type StatementBody } from './run-statement.ts'
import type { StatementBackend } from './statement-execution.ts'

type Outcome = Pick<StatementEvent, 'command' | 'rowCount'>

const OPENED: Outcome = { command: 'DECLARE CURSOR', rowCount: 0 }

export function* runAndAnnounce<T>(
  session: Session,
  backend: StatementBackend,
  body: StatementBody<T>,
  outcomeOf: (result: T) => Outcome,
): Task<T> {
  const { clock } = session.host
  const startMs = clock.monotonicMs()
  const result = yield* runStatement(session, backend, body)
  const { command, rowCount } = outcomeOf(result)
  const durationMs = clock.monotonicMs() - startMs
  const event: StatementEvent = { sessionId: session.id, text: body.text, command, rowCount, durationMs }
  session.control.inCallerScope(() => statementChannel.publish(event))
  return result
}

/** A query that is read a little at a time is announced once, when it is opened. */
export function runOpening<T>(session: Session, backend: StatementBackend, body: StatementBody<T>): Task<T> {
  return statementChannel.hasSubscribers
    ? runAndAnnounce(session, backend, body, () => OPENED)
    : runStatement(session, backend, body)
}
