/** The waits-for graph. It is searched when a wait begins, which is the only time a cycle can form. */

import { required } from '../../context/invariant.ts'
import type { LockOwner, Waiter } from './lock.ts'

/** Those who must finish before the waiter can go on. */
export function* blockersOf({ lock, request }: Waiter): Iterable<LockOwner> {
  yield* lock.holdersAgainst(request)
  yield* lock.waitersAgainst(request)
}

/** The shortest cycle through a new waiter, starting with it; each waits for the next. */
export function findCycle(start: Waiter): Waiter[] | undefined {
  const { owner } = start.request
  if (!isWaitedFor(owner)) return undefined
  const reachedFrom = new Map<Waiter, Waiter>([[start, start]])
  // A map's iterator takes in what is added on the way, which makes this breadth first.
  for (const waiter of reachedFrom.keys()) {
    for (const blocker of blockersOf(waiter)) {
      if (blocker === owner) return pathTo(waiter, reachedFrom)
      if (blocker.waiting !== undefined && !reachedFrom.has(blocker.waiting)) reachedFrom.set(blocker.waiting, waiter)
    }
  }
  return undefined
}

function isWaitedFor({ grants, sessionGrants }: LockOwner): boolean {
  return grants.some(({ lock }) => lock.hasWaiters) || sessionGrants.some(({ lock }) => lock.hasWaiters)
}

function pathTo(end: Waiter, reachedFrom: ReadonlyMap<Waiter, Waiter>): Waiter[] {
  const path = [end]
  for (let waiter = end; reachedFrom.get(waiter) !== waiter; path.push(waiter)) {
    waiter = required(reachedFrom.get(waiter), 'the waiter that led here')
  }
  return path.reverse()
}
