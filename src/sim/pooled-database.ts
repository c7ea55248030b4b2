/**
 * The `db` that a scenario gets. Like a service's pool, it outlives the engine behind it: a call
 * made while the database is down waits for it, and its routines are registered again each time.
 */
import type { Database } from '../client/database.ts'
import { Queryable } from '../client/queryable.ts'
import { callRoute, type Lease, leaseOf, type Route } from '../client/route.ts'
import { hasCondition, toSqlError } from '../context/sql-error.ts'
import type { Running, Service } from './service.ts'

class PooledCalls extends Queryable {
  constructor(service: Service) {
    super({
      ...waitingRoute(service, ({ supervisor }) => callRoute(supervisor)),
      lease(): Lease {
        let lease: Lease | undefined
        const route = waitingRoute(service, ({ supervisor }) => {
          lease ??= leaseOf(callRoute(supervisor))
          return lease
        })
        return { ...route, release: () => lease?.release() }
      },
    })
  }
}

function waitingRoute(service: Service, routeOn: (running: Running) => Route): Route {
  return {
    origin: 'call',
    send(request): void {
      service.whenUp((running) => routeOn(running).send(request)).catch((error) => request.refuse(toSqlError(error)))
    },
  }
}

export function pooledDatabase(service: Service, first: Database): Database {
  const calls = new PooledCalls(service)
  const forward = (key: PropertyKey, args: unknown[]): unknown => {
    const callOn = (target: object): unknown => Reflect.apply(Reflect.get(target, key), target, args)
    if (key in calls) return callOn(calls)
    if (key !== 'function' && key !== 'procedure') return service.whenUp(({ db }) => callOn(db)).catch(rethrowCrash)
    callOn(service.latest?.db ?? first)
    service.preparations.push(callOn)
    return undefined
  }
  return new Proxy(first, {
    get(target, key): unknown {
      const value: unknown = Reflect.get(target, key)
      if (typeof value !== 'function' || key in Object.prototype) return value
      return (...args: unknown[]) => forward(key, args)
    },
  })
}

/** A transaction that was between statements was in flight too, though its next statement found only a closed session. */
function rethrowCrash(error: unknown): never {
  throw hasCondition(error, 'connection_does_not_exist') && hasCondition(error.cause, 'crash_shutdown')
    ? error.cause
    : error
}
