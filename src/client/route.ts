import {
  type DatabaseSupervisor,
  type Origin,
  type Reply,
  type Request,
  type SessionActor,
  sessionClosedError,
} from '../actors/index.ts'

/** The way from a handle to its session. */
export interface Route {
  readonly origin: Origin
  /** Throws if the handle can no longer be used. */
  send(request: Request<unknown>): void
  /** On the database, where each request would get a new session: one session for several. */
  lease?(): Lease
  /** On a transaction: a cursor outlasts the savepoint that it was opened under and, if it is held, the commit. */
  forCursor?(isHeld: boolean): Route
}

export interface Lease extends Route {
  /** A second call does nothing. */
  release(): void
}

/** It stays with the actor's present session, since the actor may go on to serve another. */
export function routeTo(actor: SessionActor): Route {
  const { id } = actor.session
  return {
    origin: 'session',
    send(request: Request<unknown>): void {
      if (actor.session.id !== id) throw sessionClosedError()
      actor.send(request)
    },
  }
}

/** The database's own route, on which each request gets a session to itself. */
export function callRoute(supervisor: DatabaseSupervisor): Route {
  return {
    origin: 'call',
    send(request: Request<unknown>): void {
      request.isLast = true
      supervisor.openSession().send(request)
    },
    lease(): Lease {
      const actor = supervisor.openSession()
      let isReleased = false
      const release = (): void => {
        if (isReleased) return
        isReleased = true
        actor.send({ type: 'recycle' })
      }
      return { origin: 'call', send: routeTo(actor).send, release }
    },
  }
}

export function leaseOf(route: Route): Lease {
  return route.lease?.() ?? { origin: route.origin, send: (request) => route.send(request), release(): void {} }
}

/** Whatever making or sending the request throws is a rejection too. */
export function ask<T>(route: Pick<Route, 'send'>, makeRequest: (reply: Reply<T>) => Request<T>): Promise<T> {
  return new Promise((resolve, reject) => route.send(makeRequest({ resolve, reject })))
}
