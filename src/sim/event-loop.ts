/**
 * The simulation's scheduler and clock. A step runs a queued task or a timer, and then every promise
 * reaction that follows from it. Time passes only here: a little with each step, and in a jump when
 * there is nothing to do but wait.
 */
import type { Resource } from '../context/resource.ts'
import type { Clock } from '../host/host.ts'
import { nodeClock } from '../host/node-clock.ts'
import { takeTurns } from '../host/node-turns.ts'
import type { Dice } from './dice.ts'

const EPOCH_MS = Date.UTC(2030, 0, 1)
const STEP_MS = 0.02
const STEPS_PER_BATCH = 48
/** The real scheduler runs several tasks in a row before any promise reaction. */
const CHANCE_OF_ANOTHER_TASK = 0.3
/** Code that goes from promise to promise must give way in the end, or no timer would ever fire. */
const LONGEST_SLICE = 500

/** The engine's `work` must finish before things are quiet. A `sleep` need not, and neither need a `background` timer. */
type TimerKind = 'work' | 'sleep' | 'background'

interface Timer {
  readonly dueMs: number
  readonly kind: TimerKind
  readonly callback: () => void
}

export interface LoopListener {
  threw(error: unknown): void
  /** Something happened that no step of the simulation set off. */
  disturbed(): void
}

export type Halt = 'stopped' | 'idle' | 'out of steps'

export class EventLoop implements Clock {
  steps = 0
  /** Otherwise the loop is idle when only background timers are left, rather than jumping to them. */
  awaitsBackground = false
  readonly #dice: Dice
  readonly #listener: LoopListener
  readonly #pauseChance: number
  readonly #tasks: (() => void)[] = []
  /** The next one is last. */
  readonly #timers: Timer[] = []
  readonly #timerCounts: Record<TimerKind, number> = { work: 0, sleep: 0, background: 0 }
  readonly #awaitingQuiet: (() => void)[] = []
  #elapsedMs = 0
  #sliceChecks = 0
  #isInStep = false
  #halt: Halt | undefined
  #onDisturbance: (() => void) | undefined

  constructor(dice: Dice, listener: LoopListener) {
    this.#dice = dice
    this.#listener = listener
    this.#pauseChance = dice.pick([0, 0.02, 0.1, 0.3])
  }

  nowMs(): number {
    return EPOCH_MS + this.#elapsedMs
  }

  monotonicMs(): number {
    return this.#elapsedMs
  }

  setTimer(delayMs: number, callback: () => void): Resource {
    return this.#addTimer('work', delayMs, callback)
  }

  setBackgroundTimer(delayMs: number, callback: () => void): Resource {
    return this.#addTimer('background', delayMs, callback)
  }

  sleep(durationMs: number): Promise<void> {
    return new Promise((wake) => this.#addTimer('sleep', durationMs, wake))
  }

  sliceExpired(): boolean {
    return ++this.#sliceChecks > LONGEST_SLICE || this.#dice.chance(this.#pauseChance)
  }

  defer(task: () => void): void {
    this.noteActivity()
    this.#tasks.push(task)
  }

  /** Ahead of every task and timer that is waiting. */
  interject(task: () => void): void {
    this.#tasks.unshift(task)
  }

  /** Resolves, in a step of its own, once the engine has nothing left to do. */
  quiet(): Promise<void> {
    this.noteActivity()
    return new Promise((resolve) => this.#awaitingQuiet.push(resolve))
  }

  noteActivity(): void {
    if (this.#isInStep) return
    this.#onDisturbance?.()
    this.#listener.disturbed()
  }

  /** Takes steps, from `start` on, until it is stopped, has nothing to do, or has taken `lastStep` in all. */
  run(lastStep: number, start?: () => void): Promise<Halt> {
    this.#halt = undefined
    if (start !== undefined) this.#tasks.unshift(start)
    const turn = (): void => {
      this.#isInStep = true
      if (this.steps >= lastStep) this.#halt ??= 'out of steps'
      if (this.#halt === undefined) this.#step()
    }
    return new Promise((resolve) => {
      const endBatch = (): void => {
        this.#isInStep = false
        if (this.#halt === undefined) takeTurns(STEPS_PER_BATCH, turn, endBatch)
        else resolve(this.#halt)
      }
      endBatch()
    })
  }

  stop(): void {
    this.#halt = 'stopped'
  }

  /** Waits in real time, and says whether anything outside gave the loop more to do. */
  awaitDisturbance(patienceMs: number): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = nodeClock.setTimer(patienceMs, () => resolve(false))
      this.#onDisturbance = (): void => {
        timer.release()
        resolve(true)
      }
    })
  }

  #step(): void {
    const { work, sleep, background } = this.#timerCounts
    try {
      if (this.#tasks.length > 0) this.#runTasks()
      else if (work === 0 && this.#awaitingQuiet.length > 0) this.#awaitingQuiet.shift()?.()
      else if (work + sleep > 0 || (background > 0 && this.awaitsBackground)) this.#fireTimer()
      else {
        this.#halt = 'idle'
        return
      }
    } catch (error) {
      this.#listener.threw(error)
    }
    this.steps++
    this.#sliceChecks = 0
    this.#elapsedMs += STEP_MS
  }

  #runTasks(): void {
    do this.#tasks.shift()?.()
    while (this.#tasks.length > 0 && this.#dice.chance(CHANCE_OF_ANOTHER_TASK))
    const timer = this.#timers.at(-1)
    if (timer !== undefined && timer.dueMs <= this.#elapsedMs) this.#fireTimer()
  }

  #fireTimer(): void {
    const timer = this.#timers.pop()
    if (timer === undefined) return
    this.#timerCounts[timer.kind]--
    this.#elapsedMs = Math.max(this.#elapsedMs, timer.dueMs)
    timer.callback()
  }

  #addTimer(kind: TimerKind, delayMs: number, callback: () => void): Resource {
    this.noteActivity()
    const timer: Timer = { dueMs: this.#elapsedMs + Math.max(delayMs || 0, 0), kind, callback }
    if (Number.isFinite(timer.dueMs)) {
      this.#timers.splice(this.#timers.findLastIndex(({ dueMs }) => dueMs > timer.dueMs) + 1, 0, timer)
      this.#timerCounts[kind]++
    }
    return {
      release: (): void => {
        const index = this.#timers.indexOf(timer)
        if (index < 0) return
        this.#timers.splice(index, 1)
        this.#timerCounts[kind]--
      },
    }
  }
}
