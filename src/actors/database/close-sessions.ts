import { copyOf, type SqlError } from '../../context/sql-error.ts'
import { PAUSE, type Task } from '../../context/task.ts'
import type { Scheduler } from '../../host/host.ts'
import type { SessionActor } from '../session/session-actor.ts'

const SESSIONS_BETWEEN_PAUSES = 64

/** The busy ones go first, so that none is handed a lock that an idle one gave up. */
export function* closeAll(actors: readonly SessionActor[], reason: SqlError, scheduler: Scheduler): Task<void> {
  const ordered = [...actors.filter(({ isBusy }) => isBusy), ...actors.filter(({ isBusy }) => !isBusy)]
  let openCount = ordered.length
  let wake: (() => void) | undefined
  const reply = (): void => {
    if (--openCount === 0) wake?.()
  }
  for (const [index, actor] of ordered.entries()) {
    actor.send({ type: 'close', error: copyOf(reason), isLogged: false, reply })
    if ((index + 1) % SESSIONS_BETWEEN_PAUSES === 0 && scheduler.sliceExpired()) yield PAUSE
  }
  if (openCount === 0) return
  yield {
    reason: 'its sessions to end',
    interruptible: false,
    begin: (resume) => {
      wake = resume
    },
  }
}
