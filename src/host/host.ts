/** The only way to the outside world. Swapping a `Host` puts the shipped engine under a test's control. */
import type { Grant } from '../context/memory.ts'
import type { Resource } from '../context/resource.ts'
import type { Disk } from './disk.ts'
import type { Observer } from './observer.ts'

export interface Host {
  readonly disk: Disk
  readonly clock: Clock
  readonly scheduler: Scheduler
  readonly random: Random
  /** All that one database holds, within the budget of its process. */
  readonly memory: Grant
  readonly observer?: Observer
}

export interface Clock {
  /** Wall time in milliseconds since 1970, with a fraction. */
  nowMs(): number
  /** For measuring durations; never goes back. */
  monotonicMs(): number
  /** Calls back once, unless released first. Keeps the process alive. Any delay is allowed, however long. */
  setTimer(delayMs: number, callback: () => void): Resource
  /** The same, but the process may exit before it fires. */
  setBackgroundTimer(delayMs: number, callback: () => void): Resource
}

export interface Scheduler {
  /**
   * Whether the engine has held the event loop for its whole slice. Cheap enough to ask once per statement or batch.
   * A caller that has just read `Clock.nowMs` passes it on, which spares a second reading.
   */
  sliceExpired(nowMs?: number): boolean
  /**
   * Runs `callback` after the caller has returned and after everything deferred before it.
   * The queue drains for one slice at a time, and the event loop gets a turn between slices.
   * An urgent callback may go first, so that a cancellation does not wait for every long statement's slice.
   */
  defer(callback: () => void, isUrgent?: boolean): void
  /** Carries a result that is no answer to a request to its caller. The simulator's withholds it from a dead service. */
  relay?<T>(result: Promise<T>): Promise<T>
}

export interface Random {
  /** In [0, 1). */
  next(): number
  bytes(count: number): Uint8Array
}
