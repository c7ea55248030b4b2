/**
 * The `db` that a scenario gets. Like a service's pool, it outlives the engine behind it: a call
 * made while the database is down waits for it, and its routines are registered again each time.
 */
import { type Database, standFor } from '../client/database.ts'
import { Queryable } from '../client/queryable.ts'
import { callRoute, type Lease, leaseOf, type Route } from '../client/route.ts'
import { Subscription } from '../client/subscription.ts'
import { hasCondition, toSqlError } from '../context/sql-error.ts'
import type { Operator, Running } from './operator.ts'
import { currentParty, type Party } from './party.ts'

class PooledCalls extends Queryable {
  constructor(operator: Operator) {
    super({
      ...waitingRoute(operator, ({ supervisor }) => callRoute(supervisor)),
      lease(): Lease {
        let lease: Lease | undefined
        const route = waitingRoute(operator, ({ supervisor }) => {
          lease ??= leaseOf(callRoute(supervisor))
          return lease
        })
        return { ...route, release: () => lease?.release() }
      },
    })
  }
}

function waitingRoute(operator: Operator, routeOn: (running: Running) => Route): Route {
  return {
    origin: 'call',
    send(request): void {
      const party = currentParty()
      operator
        .whenUp((running) => isDeadService(party) || routeOn(running).send(request))
        .catch((error) => isDeadService(party) || request.refuse(toSqlError(error)))
    },
  }
}

export function pooledDatabase(operator: Operator, first: Database): Database {
  const calls = new PooledCalls(operator)
  const forward = (key: PropertyKey, args: unknown[]): unknown => {
    const callOn = (target: object): unknown => Reflect.apply(Reflect.get(target, key), target, args)
    const party = currentParty()
    if (key in calls) return callOn(calls)
    if (key !== 'function' && key !== 'procedure') {
      // A service that closes its database on the way out must leave it open for the others.
      if (party?.role === 'service' && (key === 'close' || key === Symbol.asyncDispose)) return Promise.resolve()
      const result = operator.whenUp(({ db }) => isDeadService(party) || callOn(db)).catch(rethrowCrash)
      if (party?.role !== 'service') return result
      return party.relay(key === 'listen' ? result.then((heard) => listenWhileAlive(party, heard)) : result)
    }
    callOn(operator.latest?.db ?? first)
    operator.preparations.push(callOn)
    return undefined
  }
  const pooled = new Proxy(first, {
    get(target, key): unknown {
      const value: unknown = Reflect.get(target, key)
      if (typeof value !== 'function' || key in Object.prototype) return value
      return (...args: unknown[]) => forward(key, args)
    },
  })
  standFor(pooled, first)
  operator.onOpen = (db): void => standFor(pooled, db)
  return pooled
}

function isDeadService(party: Party | undefined): boolean {
  return party?.role === 'service' && party.isDead
}

/** Notifications are no answers to requests, so nothing else keeps them, and the end of their session, from the dead. */
function listenWhileAlive(party: Party, subscription: unknown): unknown {
  if (!(subscription instanceof Subscription)) return subscription
  const iterate = subscription[Symbol.asyncIterator].bind(subscription)
  subscription[Symbol.asyncIterator] = () => {
    const iterator = iterate()
    const next = iterator.next.bind(iterator)
    return Object.assign(iterator, { next: () => party.relay(next()) })
  }
  return subscription
}

/** A transaction that was between statements was in flight too, though its next statement found only a closed session. */
function rethrowCrash(error: unknown): never {
  throw hasCondition(error, 'connection_does_not_exist') && hasCondition(error.cause, 'crash_shutdown')
    ? error.cause
    : error
}
