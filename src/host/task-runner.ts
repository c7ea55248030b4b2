import { required } from '../context/invariant.ts'
import { type Eventual, isTask, PAUSE, type Task, type Wait } from '../context/task.ts'
import type { Scheduler } from './host.ts'
import type { RunObserver } from './observer.ts'

/** Exactly one of the two is called, once. */
export interface TaskObserver<T> {
  completed(value: T): void
  failed(error: unknown): void
}

export interface Job<Input, T> {
  run(input: Input): Eventual<T>
}

/**
 * Drives one task. It always resumes through the scheduler, so whoever ends a wait never runs the
 * waiter's code, and the scheduler alone decides the order in which tasks go on.
 */
export class TaskRunner<T> {
  #task: Task<T> | undefined
  readonly #scheduler: Scheduler
  readonly #observer: TaskObserver<T>
  readonly #runObserver: RunObserver | undefined
  #waitingOn: Wait | undefined
  /** Those not yet thrown into the task, oldest first. */
  #interruptions: Error[] | undefined
  #lastInterruption: Error | undefined
  /** Tells a wake-up for the current wait from one for a wait that was interrupted. */
  #waitNumber = 0

  constructor(scheduler: Scheduler, observer: TaskObserver<T>, runObserver?: RunObserver) {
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
  start(task: Task<T>): void {
    this.#task = task
    this.#runObserver?.running()
    this.#advance(undefined)
  }

  /** The same for work that makes a task only if it has to wait. */
  startJob<Input>(job: Job<Input, T>, input: Input): void {
    let eventual: Eventual<T>
    this.#runObserver?.running()
    try {
      eventual = job.run(input)
    } catch (thrown) {
      this.#fail(thrown)
      return
    }
    if (isTask(eventual)) {
      this.#task = eventual
      this.#advance(undefined)
    } else this.#complete(eventual)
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
    const task = required(this.#task, 'a task that has started')
    let step: IteratorResult<Wait, T>
    try {
      step = error === undefined ? task.next() : task.throw(error)
    } catch (thrown) {
      this.#fail(thrown)
      return
    }
    if (step.done) this.#complete(step.value)
    else this.#suspend(step.value)
  }

  #complete(value: T): void {
    this.#runObserver?.stopped(undefined)
    this.#observer.completed(value)
  }

  #fail(thrown: unknown): void {
    this.#runObserver?.stopped(undefined)
    this.#observer.failed(thrown)
  }

  #suspend(wait: Wait): void {
    this.#runObserver?.stopped(wait)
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
    this.#runObserver?.running()
    this.#advance(error)
  }
}

export function runTask<T>(task: Task<T>, scheduler: Scheduler): Promise<T> {
  return new Promise((completed, failed) => new TaskRunner<T>(scheduler, { completed, failed }).start(task))
}
