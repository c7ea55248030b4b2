import { PAUSE, type Task, type Wait } from '../context/task.ts'
import type { Scheduler } from './host.ts'
import type { RunObserver } from './observer.ts'

/** Exactly one of the two is called, once. */
export interface TaskObserver<T> {
  completed(value: T): void
  failed(error: unknown): void
}

/**
 * Drives one task. It always resumes through the scheduler, so whoever ends a wait never runs the
 * waiter's code, and the scheduler alone decides the order in which tasks go on.
 */
export class TaskRunner<T> {
  readonly #task: Task<T>
  readonly #scheduler: Scheduler
  readonly #observer: TaskObserver<T>
  readonly #runObserver: RunObserver | undefined
  #waitingOn: Wait | undefined
  /** Those not yet thrown into the task, oldest first. */
  #interruptions: Error[] | undefined
  #lastInterruption: Error | undefined
  /** Tells a wake-up for the current wait from one for a wait that was interrupted. */
  #waitNumber = 0

  constructor(task: Task<T>, scheduler: Scheduler, observer: TaskObserver<T>, runObserver?: RunObserver) {
    this.#task = task
    this.#scheduler = scheduler
    this.#observer = observer
    this.#runObserver = runObserver
  }

  get waitingOn(): Wait | undefined {
    return this.#waitingOn
  }

  get isInterrupted(): boolean {
    return this.#interruptions !== undefined && this.#interruptions.length > 0
  }

  /** Runs the task until it first waits, which may be to its end. */
  start(): void {
    this.#advance(undefined)
  }

  /** Throws `error` into the task at its current or next interruptible wait. A task that has none left completes. */
  interrupt(error: Error): void {
    this.#interruptions = [...(this.#interruptions ?? []), error]
    if (this.#waitingOn?.interruptible) this.#wake(this.#waitNumber)
  }

  /** Takes back an interruption that came too late for the part of the task that it was meant for. Only the task itself may. */
  withdraw(error: Error): void {
    this.#interruptions = this.#interruptions?.filter((pending) => pending !== error)
  }

  wasInterruptedBy(error: unknown): boolean {
    return error === this.#lastInterruption
  }

  #advance(error: Error | undefined): void {
    let step: IteratorResult<Wait, T>
    this.#runObserver?.running()
    try {
      step = error === undefined ? this.#task.next() : this.#task.throw(error)
    } catch (thrown) {
      this.#runObserver?.stopped(undefined)
      this.#observer.failed(thrown)
      return
    }
    this.#runObserver?.stopped(step.done ? undefined : step.value)
    if (step.done) this.#observer.completed(step.value)
    else this.#suspend(step.value)
  }

  #suspend(wait: Wait): void {
    const waitNumber = this.#waitNumber
    this.#waitingOn = wait
    if (wait === PAUSE || (wait.interruptible && this.isInterrupted)) this.#wake(waitNumber)
    else wait.begin(() => this.#wake(waitNumber))
  }

  #wake(waitNumber: number): void {
    if (waitNumber !== this.#waitNumber) return
    const resumeNumber = ++this.#waitNumber
    this.#scheduler.defer(() => this.#resume(resumeNumber), this.isInterrupted)
  }

  #resume(resumeNumber: number): void {
    // An interruption queues a second resumption, and only the later one counts.
    if (resumeNumber !== this.#waitNumber) return
    const error = this.#waitingOn?.interruptible ? this.#interruptions?.shift() : undefined
    if (error !== undefined) this.#lastInterruption = error
    this.#waitingOn = undefined
    this.#advance(error)
  }
}

export function runTask<T>(task: Task<T>, scheduler: Scheduler): Promise<T> {
  return new Promise((completed, failed) => new TaskRunner(task, scheduler, { completed, failed }).start())
}
