import { sqlError } from '../../context/sql-error.ts'
import type { LobKind } from '../../sql/types/lob/services.ts'
import type { Lob } from '../../store/lob/node.ts'
import type { LentLob } from '../state/lob-handle.ts'
import { IdleTimer } from './idle-timer.ts'
import type { SessionActor } from './session-actor.ts'

/**
 * Keeps a value in a new session that has nothing else to do, for a reader that outlasts the transaction it came from.
 * That session holds no lock and no snapshot. It ends as an idle transaction does, so that a lost reader holds nothing for ever.
 */
export function lendLob(actor: SessionActor, kind: LobKind, value: Lob): LentLob {
  const { session } = actor
  const handle = session.lobs.open(kind, value)
  const timeoutMs = session.settings.idleTransactionTimeoutMs
  const release = (): void => actor.closeThen(() => {})
  const timer = new IdleTimer(session.host.clock, () => {
    handle.end(() =>
      sqlError('invalid_locator_specification', `the stream of the ${kind} was not read for ${timeoutMs} ms`, {
        hint: 'Read it to its end or cancel it, or raise idleTransactionTimeout.',
      }),
    )
    release()
  })
  session.handles.add(timer)
  const noteRead = (): void => (timeoutMs > 0 && handle.attachment !== undefined ? timer.start(timeoutMs) : undefined)
  noteRead()
  return { handle, noteRead, release }
}
