/** Locks in words, for errors and system views. Keys are data, so only tables and statements are named. */

import { type SqlError, sqlError } from '../../context/sql-error.ts'
import { abbreviate } from '../../context/statement-context.ts'
import type { LockActivity } from '../../sql/system/session-services.ts'
import { BulkLock } from './bulk-lock.ts'
import { blockersOf } from './deadlock.ts'
import type { Lock, LockOwner, Waiter } from './lock.ts'
import type { LockMode } from './modes.ts'
import { FENCE_MODE } from './modes.ts'
import { ADVISORY_LOCKS, NAME_LOCKS, OBJECT_LOCKS } from './targets.ts'

const REPORTED_BLOCKERS = 5

function describeLock(lock: Lock): string {
  const { name } = lock.subject
  if (lock.space === OBJECT_LOCKS) return `"${name}"`
  if (lock.space === NAME_LOCKS) return `the name "${name}"`
  if (lock.space === ADVISORY_LOCKS) return 'an advisory lock'
  return lock instanceof BulkLock ? `one of many rows of "${name}"` : `a row of "${name}"`
}

export function describeWait({ lock, request }: Waiter): string {
  return `${request.mode.name} on ${describeLock(lock)}`
}

function describeBlocker(blocker: LockOwner, lock: Lock): string {
  const grant = [...blocker.grants, ...blocker.sessionGrants].findLast(
    (held) => held.lock === lock && held.mode !== FENCE_MODE,
  )
  return grant === undefined
    ? `Session ${blocker.sessionId} is ahead in the queue, with: ${abbreviate(blocker.statement)}`
    : `Session ${blocker.sessionId} holds ${grant.mode.name}, taken by: ${abbreviate(grant.statement)}`
}

export function lockTimeoutError(waiter: Waiter): SqlError {
  const blockers = [...new Set(blockersOf(waiter))].slice(0, REPORTED_BLOCKERS)
  return sqlError('lock_not_available', 'canceling statement due to lock timeout', {
    detail: [
      `Session ${waiter.request.owner.sessionId} waited for ${describeWait(waiter)}.`,
      ...blockers.map((blocker) => describeBlocker(blocker, waiter.lock)),
    ].join('\n'),
  })
}

export function deadlockError(cycle: readonly Waiter[]): SqlError {
  const owners = cycle.map(({ request }) => request.owner)
  const waits = cycle.map((waiter, index) => {
    const blocker = owners[(index + 1) % owners.length]
    return `Session ${waiter.request.owner.sessionId} waits for ${describeWait(waiter)}; blocked by session ${blocker?.sessionId}.`
  })
  const statements = owners.map(({ sessionId, statement }) => `Session ${sessionId}: ${abbreviate(statement)}`)
  return sqlError('deadlock_detected', 'deadlock detected', {
    detail: [...waits, ...statements].join('\n'),
    hint: 'Run the transaction again, or take locks in the same order everywhere.',
  })
}

export function lockActivityOf({ sessionId, grants, sessionGrants, waiting }: LockOwner): LockActivity[] {
  const activity = (lock: Lock, mode: LockMode, granted: boolean): LockActivity => ({
    sessionId,
    kind: kindOf(lock),
    relationId: lock.subject.id,
    target: lock.space === ADVISORY_LOCKS ? lock.subject.name : describeLock(lock),
    mode: mode.name,
    granted,
  })
  const held = [...grants, ...sessionGrants]
    .filter(({ mode }) => mode !== FENCE_MODE)
    .map(({ lock, mode }) => activity(lock, mode, true))
  return waiting === undefined ? held : [...held, activity(waiting.lock, waiting.request.mode, false)]
}

function kindOf({ space }: Lock): LockActivity['kind'] {
  if (space === OBJECT_LOCKS) return 'relation'
  if (space === NAME_LOCKS) return 'object'
  return space === ADVISORY_LOCKS ? 'advisory' : 'tuple'
}
