/** What sessions and the lock actor say to each other. */
import type { SqlError } from '../../context/sql-error.ts'
import type { ObjectId } from '../../sql/catalog/objects.ts'
import type { Key } from '../../store/contract.ts'
import type { Link } from '../shared/linked-list.ts'
import type { Lock } from './lock.ts'
import type { LockMode } from './modes.ts'

/** Row and index keys are locked in their own space. Everything else has a space below zero. */
export const OBJECT_LOCKS = -1
export const NAME_LOCKS = -2
export const ADVISORY_LOCKS = -3

/** A key of a space, or the id of a catalog object. */
export type LockKey = Key | ObjectId

/** What a lock is about, for reports: a row's table, the locked object, or a name. */
export interface LockSubject {
  readonly id?: ObjectId
  readonly name: string
}

/** A class, as `Change` is, so that a large transaction does not move everybody's grants to V8's old generation. */
export class Grant {
  readonly lock: Lock
  readonly mode: LockMode
  /** The statement that took it. */
  readonly statement: string

  constructor(lock: Lock, mode: LockMode, statement: string) {
    this.lock = lock
    this.mode = mode
    this.statement = statement
  }
}

/** A session, as the lock actor knows it. The session sets `sessionId` and `statement`; the rest is the lock actor's. */
export class LockOwner {
  sessionId = 0
  statement = ''
  /** The transaction's locks, oldest first, so that a savepoint is a length. */
  readonly grants: Grant[] = []
  /** Session-level advisory locks, each as many times as it was taken. */
  readonly sessionGrants: Grant[] = []
  waiting: Waiter | undefined
}

/** The answer is written into `outcome`: at once, and again before `wake` is called if it was `waiting`. */
export interface LockRequest {
  readonly type: 'acquire'
  readonly owner: LockOwner
  readonly space: number
  readonly key: LockKey
  readonly subject: LockSubject
  readonly mode: LockMode
  /** Absent when the owner will not wait. */
  readonly wake: (() => void) | undefined
  outcome: 'refused' | 'granted' | 'waiting' | SqlError
}

/** A request in a lock's queue. */
export interface Waiter {
  readonly request: LockRequest
  readonly lock: Lock
  readonly link: Link<LockRequest>
}

export interface UnlockRequest {
  readonly type: 'unlock'
  readonly owner: LockOwner
  readonly key: LockKey
  readonly mode: LockMode
  wasHeld: boolean
}

export type LockMessage =
  | LockRequest
  | UnlockRequest
  /** Leaves the queue, if the owner is in one. */
  | { readonly type: 'withdraw'; readonly owner: LockOwner }
  /** Releases the transaction's locks but the first `keep`. */
  | { readonly type: 'release'; readonly owner: LockOwner; readonly keep: number }
  | { readonly type: 'unlockAll'; readonly owner: LockOwner }
