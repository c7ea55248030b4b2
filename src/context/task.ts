/**
 * Work that can be suspended. A task runs synchronously until it yields a `Wait`; its driver
 * resumes it once the wait is over, or throws the cancellation into it. A task that never has
 * to wait costs no promise and no turn of the event loop.
 */
export type Task<T> = Generator<Wait, T, void>

export interface Wait {
  /** What is being waited for, as `inspect()` shows it. */
  readonly reason: string
  /** False when the outcome must be seen through, as for a commit or a write in flight. */
  readonly interruptible: boolean
  /** Calls `wake` at most once, possibly before returning. */
  begin(wake: () => void): void
}

/** Yielded when the time slice is used up: the driver resumes the task after the event loop has had a turn. */
export const PAUSE: Wait = { reason: 'its turn', interruptible: true, begin: (wake) => wake() }

/** The same, for a task that does not know yet whether it may be interrupted. */
export const FIRM_PAUSE: Wait = { ...PAUSE, interruptible: false }

/** A task with nothing to do. */
export function* finished<T>(value: T): Task<T> {
  return value
}

/**
 * A value if it could be had at once, and otherwise the rest of the work, which the caller must run.
 * A generator costs as much as a tenth of a short statement, so steps that seldom wait give this instead.
 * An `Eventual<void>` is undefined when its work is done.
 */
export type Eventual<T> = T | Task<T>

const GENERATOR_PROTOTYPE: object = Object.getPrototypeOf(finished.prototype)

export function isTask<T>(eventual: Eventual<T>): eventual is Task<T> {
  return (
    typeof eventual === 'object' &&
    eventual !== null &&
    Object.prototype.isPrototypeOf.call(GENERATOR_PROTOTYPE, eventual)
  )
}

export function asTask<T>(eventual: Eventual<T>): Task<T> {
  return isTask(eventual) ? eventual : finished(eventual)
}

/**
 * Goes on at once if `first` has its value, and otherwise after it, so that no step is written both with and without a
 * generator. A closure for `rest` is paid for even when nothing waits, so hot steps test `first`, and `bind` if they must.
 */
export function andThen<A, B>(first: Eventual<A>, rest: (value: A) => Eventual<B>): Eventual<B> {
  return isTask(first) ? runThen(first, rest) : rest(first)
}

function* runThen<A, B>(first: Task<A>, rest: (value: A) => Eventual<B>): Task<B> {
  const eventual = rest(yield* first)
  return isTask(eventual) ? yield* eventual : eventual
}

/** For two steps that have both been begun. */
export function inTurn(first: Eventual<void>, second: Eventual<void>): Task<void> | undefined {
  if (first === undefined) return second === undefined ? undefined : second
  return second === undefined ? first : runBoth(first, second)
}

function* runBoth(first: Task<void>, second: Task<void>): Task<void> {
  yield* first
  yield* second
}

export function* pause(wait: Wait): Task<void> {
  yield wait
}

type Outcome<T> = { readonly value: T } | { readonly error: unknown }

export function* waitFor<T>(promise: PromiseLike<T>, reason: string, interruptible: boolean): Task<T> {
  const settled: Outcome<T>[] = []
  const observed = promise.then(
    (value) => settled.push({ value }),
    (error: unknown) => settled.push({ error }),
  )
  yield { reason, interruptible, begin: (wake) => void observed.then(wake) }
  const [outcome] = settled
  if (outcome === undefined) throw new Error(`resumed while waiting for ${reason}`)
  if ('error' in outcome) throw outcome.error
  return outcome.value
}
