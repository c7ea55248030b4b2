import type { SqlError } from '../../context/sql-error.ts'

/**
 * What the lock actor tells a session. `number` is that of the request that it answers. A reply usually arrives before
 * `send` has returned, but no session depends on that. Its receiver may only note it and wake a task.
 */
export type LockReply =
  /** `refused` goes to a request that would not wait. */
  | { readonly type: 'granted' | 'refused'; readonly number: number }
  /** Another reply will follow. */
  | { readonly type: 'queued'; readonly number: number; readonly reason: string }
  | { readonly type: 'failed'; readonly number: number; readonly error: SqlError }
  | { readonly type: 'unlocked' | 'not held'; readonly number: number }
