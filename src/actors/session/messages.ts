/** What a session actor is told, and what it tells its supervisor. */
import type { SqlError } from '../../context/sql-error.ts'
import type { Body } from './open-bodies.ts'
import type { Request } from './requests.ts'

export type SessionMessage =
  | Request<unknown>
  /** Cancels the request that is running, if there is one. */
  | { readonly type: 'cancel' }
  /** Cancels one request, running or queued. */
  | { readonly type: 'expire'; readonly request: Request<unknown>; readonly error: SqlError }
  /** The body of a `transaction()` call has started, or never will. */
  | { readonly type: 'enterBody' | 'skipBody'; readonly body: Body }
  /** The body has been cancelled, or has ended. `depth` counts the bodies around it. */
  | { readonly type: 'cancelBody'; readonly depth: number; readonly error: SqlError }
  | { readonly type: 'leaveBody'; readonly depth: number }
  /** The database's own use of the session is over, so that it can serve another call. */
  | { readonly type: 'recycle' }
  /** Ends the session. Whatever is running or queued fails with `error`. */
  | { readonly type: 'close'; readonly error: SqlError; readonly isLogged: boolean; readonly reply?: () => void }

export interface Supervisor<SessionRef> {
  /** Set once the database is closing its sessions, which for many of them takes several turns of the event loop. */
  readonly stopReason: SqlError | undefined
  log(error: SqlError, sessionId: number): void
  /** Stops the database. */
  fail(error: SqlError): void
  /** The session ended cleanly, and nobody has a handle to it. */
  recycled(session: SessionRef): void
  /** Resolves once whatever the session left in the catalog is gone. */
  closed(session: SessionRef): Promise<void>
}
