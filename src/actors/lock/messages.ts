/** What sessions say to the lock actor. It answers with a `LockReply`. */
import type { LockOwner, LockRequest } from './lock.ts'
import type { LockMode } from './modes.ts'
import type { LockKey } from './targets.ts'

/** Gives back one session-level lock. */
export interface UnlockRequest {
  readonly type: 'unlock'
  readonly owner: LockOwner
  readonly number: number
  readonly key: LockKey
  readonly mode: LockMode
}

export type LockMessage =
  | LockRequest
  | UnlockRequest
  /** The request has waited too long, and fails unless it has been answered. */
  | { readonly type: 'expire'; readonly owner: LockOwner; readonly number: number }
  /** Nobody awaits the request's answer any more. */
  | { readonly type: 'withdraw'; readonly owner: LockOwner; readonly number: number }
  /** Releases the transaction's locks that were asked for after the request numbered `mark`. */
  | { readonly type: 'release'; readonly owner: LockOwner; readonly mark: number }
  | { readonly type: 'unlockAll'; readonly owner: LockOwner }

/** The tables whose readers must take a lock. The lock actor publishes this, so that other readers need send nothing. */
export interface Fences {
  readonly size: number
  has(tableId: LockKey): boolean
}
