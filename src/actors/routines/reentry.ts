/**
 * A routine that called the session which is running it would wait behind its own statement for
 * ever. Only the asynchronous context can tell such a call from one that merely arrives meanwhile.
 */

import { AsyncLocalStorage } from 'node:async_hooks'
import { type SqlError, sqlError } from '../../context/sql-error.ts'
import type { RoutineFrame } from '../state/parts.ts'
import type { Session } from '../state/session.ts'

interface Call extends RoutineFrame {
  readonly session: Session
  readonly hasEnded: boolean
}

interface CallChain {
  readonly call: Call
  readonly outer: CallChain | undefined
}

const currentChain = new AsyncLocalStorage<CallChain>()
let liveCalls = 0
let isCheckDue = false

/** Tracking slows every promise in the process, so it is on only while a routine runs. */
const tracking = {
  release(): void {
    if (--liveCalls > 0 || isCheckDue) return
    isCheckDue = true
    queueMicrotask(() => {
      isCheckDue = false
      if (liveCalls === 0) currentChain.disable()
    })
  },
}

export function runAsRoutine<C extends Call>(call: C, invoke: (call: C) => unknown): unknown {
  liveCalls++
  call.own(tracking)
  return call.session.control.inCallerScope(() =>
    currentChain.run({ call, outer: currentChain.getStore() }, invoke, call),
  )
}

/**
 * The error for a request that comes from inside one of the session's own routines.
 * One that is sent to the context of `receiver` may come from that routine, or from those around it.
 */
export function reentryError(session: Session, receiver?: RoutineFrame): SqlError | undefined {
  for (let chain = currentChain.getStore(); chain !== undefined; chain = chain.outer) {
    const { traits, hasEnded } = chain.call
    if (chain.call.session !== session || hasEnded) continue
    if (receiver !== undefined && chain.call.depth <= receiver.depth) return undefined
    return sqlError('object_in_use', `the session is busy running ${traits.kind} ${traits.name}`, {
      hint:
        traits.kind === 'source'
          ? 'Read from another session, or use INSERT … SELECT.'
          : 'Inside a routine, run statements on the ctx that it was given.',
    })
  }
  return undefined
}
