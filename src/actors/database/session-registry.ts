/** The sessions of one database, and the idle actors kept for its next calls. */

import { sqlError } from '../../context/sql-error.ts'
import type { Activity, LockActivity, SessionActivity } from '../../sql/system/session-services.ts'
import { blockersOf } from '../lock/deadlock.ts'
import type { LockOwner } from '../lock/lock.ts'
import { lockActivityOf } from '../lock/reports.ts'
import type { SessionActor } from '../session/session-actor.ts'
import { SessionIds } from './session-ids.ts'

/** Starting an actor costs as much as ten point reads. A burst beyond this is left to the collector. */
const MAX_SPARE_ACTORS = 1024
/** Keeps a report on thousands of sessions behind one lock from growing with their square. */
const MAX_REPORTED_BLOCKERS = 100

export class SessionRegistry implements Activity {
  /** Spare ones too, so that a call on the database need not touch the set. */
  readonly #actors = new Set<SessionActor>()
  readonly #spare: SessionActor[] = []
  readonly #startActor: () => SessionActor
  readonly #ids = new SessionIds(() => this.open.map(({ session }) => session.id))
  /** Made when a session is first looked up, and dropped once it has collected many that have ended. */
  #byId: Map<number, SessionActor> | undefined

  constructor(startActor: () => SessionActor) {
    this.#startActor = startActor
  }

  get count(): number {
    return this.#actors.size - this.#spare.length
  }

  /** By id. */
  get open(): SessionActor[] {
    const open = [...this.#actors].filter(({ session }) => !session.lifecycle.isClosed)
    return open.sort((left, right) => left.session.id - right.session.id)
  }

  openSession(): SessionActor {
    let actor = this.#spare.pop()
    if (actor === undefined) {
      actor = this.#startActor()
      this.#actors.add(actor)
    }
    actor.open(this.#ids.next())
    if (this.#byId !== undefined)
      this.#byId = this.#byId.size > 2 * this.#actors.size ? undefined : this.#byId.set(actor.session.id, actor)
    return actor
  }

  keepSpare(actor: SessionActor): void {
    if (this.#spare.length < MAX_SPARE_ACTORS) this.#spare.push(actor)
    else this.forget(actor)
  }

  forget(actor: SessionActor): void {
    this.#actors.delete(actor)
    actor.retire()
  }

  forgetSpares(): void {
    for (const actor of this.#spare.splice(0)) this.forget(actor)
  }

  sessions(): SessionActivity[] {
    return this.open.map(activityOf)
  }

  locks(): LockActivity[] {
    return this.open.flatMap(({ session }) => lockActivityOf(session.locks.owner))
  }

  blockersOf(id: number): number[] {
    const actor = this.#find(id)
    return actor === undefined ? [] : blockedBy(actor.session.locks.owner)
  }

  signal(id: number, signal: 'cancel' | 'terminate'): boolean {
    const actor = this.#find(id)
    if (signal === 'cancel') actor?.send({ type: 'cancel' })
    else {
      const error = sqlError('admin_shutdown', 'terminating session due to administrator command')
      actor?.send({ type: 'close', error, isLogged: true })
    }
    return actor !== undefined
  }

  #find(id: number): SessionActor | undefined {
    this.#byId ??= new Map(this.open.map((actor) => [actor.session.id, actor]))
    const actor = this.#byId.get(id)
    return actor?.session.id === id && !actor.session.lifecycle.isClosed ? actor : undefined
  }
}

function blockedBy({ waiting }: LockOwner): number[] {
  const ids = new Set<number>()
  for (const { sessionId } of waiting ? blockersOf(waiting) : []) {
    if (ids.add(sessionId).size === MAX_REPORTED_BLOCKERS) break
  }
  return [...ids]
}

function activityOf(actor: SessionActor): SessionActivity {
  const { id, settings, locks, transaction, stack } = actor.session
  return {
    id,
    state: stateOf(actor),
    applicationName: settings.get('application_name') ?? '',
    statement: locks.owner.statement || undefined,
    waitingFor: actor.waitingFor,
    blockedBy: blockedBy(locks.owner),
    transactionStartMs: transaction?.startMs,
    contexts: stack.describe(),
  }
}

/** In the words of pg_stat_activity. */
function stateOf({ isBusy, session }: SessionActor): string {
  if (isBusy) return 'active'
  if (session.lifecycle.isFailed) return 'idle in transaction (aborted)'
  return session.isInTransaction ? 'idle in transaction' : 'idle'
}
