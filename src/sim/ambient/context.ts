/**
 * Tells on whose behalf code is running. Every promise, tick and callback inherits the mark of the code that made it,
 * as with `AsyncLocalStorage`. A hook of our own does the inheriting because the simulation must also see each timer
 * and each piece of I/O as it is made, and a second hook would double the cost of every promise.
 */
import { createHook, executionAsyncResource } from 'node:async_hooks'

const MARK = Symbol('furlong.party')

interface Marked {
  [MARK]?: object | undefined
}

export type ResourceListener = (mark: object, type: string, resource: object, asyncId: number) => void

export function markOf(resource: Marked): object | undefined {
  return resource[MARK]
}

export function currentMark(): object | undefined {
  return markOf(executionAsyncResource())
}

export function withMark<T>(mark: object | undefined, action: () => T): T {
  const resource: Marked = executionAsyncResource()
  const outer = resource[MARK]
  resource[MARK] = mark
  try {
    return action()
  } finally {
    resource[MARK] = outer
  }
}

/** Runs `action` in the real world: with real timers, and as no part of any run. */
export function outside<T>(action: () => T): T {
  return withMark(undefined, action)
}

/** Passes marks on until the function that it returns is called. `listener` hears of all but promises and ticks. */
export function followMarks(listener: ResourceListener): () => void {
  const hook = createHook({
    init(asyncId: number, type: string, _triggerId: number, resource: Marked): void {
      const mark = currentMark()
      // Node reuses some resources, so an old mark must be wiped too.
      if (mark !== undefined || type !== 'PROMISE') resource[MARK] = mark
      if (mark !== undefined && type !== 'PROMISE' && type !== 'TickObject') listener(mark, type, resource, asyncId)
    },
  }).enable()
  return () => void hook.disable()
}
