import type { SqlError } from '../../context/sql-error.ts'
import { Inbox } from '../notifications/channels.ts'
import type { SessionActor } from './session-actor.ts'

/**
 * Gives a session an inbox, for an owner that waits on it between requests. `changed` is called when a notification
 * arrives and when the session ends, and must only arrange for something to happen later.
 */
export function watchSession(actor: SessionActor, changed: () => void): Inbox {
  const { session } = actor
  const { data, host } = session
  const overflowed = (error: SqlError): void =>
    host.scheduler.defer(() => actor.send({ type: 'close', error, isLogged: true }))
  const inbox = new Inbox(data.channels, { arrived: changed, overflowed })
  session.inbox = inbox
  session.handles.add({ release: changed })
  session.handles.add(inbox)
  return inbox
}
