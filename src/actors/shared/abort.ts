import type { Resource } from '../../context/resource.ts'
import { type SqlError, sqlError } from '../../context/sql-error.ts'

/** What may cut a call short. */
export interface CallLimits {
  readonly signal?: AbortSignal | undefined
  /** In milliseconds from the call, time in the session's queue included. 0 for none. */
  readonly timeout?: number | undefined
}

const watchers = new WeakMap<AbortSignal, Set<() => void>>()

/** One signal may govern thousands of calls, and an EventTarget slows down and warns with that many listeners. */
export function watchSignal(signal: AbortSignal, onAbort: () => void): Resource {
  let callbacks = watchers.get(signal)
  if (callbacks === undefined) {
    callbacks = new Set()
    watchers.set(signal, callbacks)
    signal.addEventListener('abort', notifyWatchers)
  }
  callbacks.add(onAbort)
  return {
    release(): void {
      if (!callbacks.delete(onAbort) || callbacks.size > 0) return
      watchers.delete(signal)
      signal.removeEventListener('abort', notifyWatchers)
    },
  }
}

function notifyWatchers(this: AbortSignal): void {
  for (const callback of watchers.get(this) ?? []) callback()
}

export function canceledError(cause?: unknown): SqlError {
  return sqlError('query_canceled', 'canceling statement due to user request', { cause })
}

export function timeoutError(): SqlError {
  return sqlError('query_canceled', 'canceling statement due to statement timeout')
}
