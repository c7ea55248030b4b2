/**
 * The simulation's scheduler and clock. A step runs a queued task or a timer, and then every promise
 * reaction that follows from it. Time passes only here: a little with each step, and in a jump when
 * there is nothing to do but wait. While real work is under way, such as the reading of a file, no step is taken.
 */
import type { Resource } from '../context/resource.ts'
import type { Clock } from '../host/host.ts'
import { nodeClock } from '../host/node-clock.ts'
import { takeTurns } from '../host/node-turns.ts'
import type { CallSite } from './ambient/call-site.ts'
import { outside } from './ambient/context.ts'
import type { Dice } from './dice.ts'
import { RealWork } from './real-work.ts'

const EPOCH_MS = Date.UTC(2030, 0, 1)
const STEP_MS = 0.02
const STEPS_PER_BATCH = 48
/** The real scheduler runs several tasks in a row before any promise reaction. */
const CHANCE_OF_ANOTHER_TASK = 0.3
/** Code that goes from promise to promise must give way in the end, or no timer would ever fire. */
const LONGEST_SLICE = 500
/** Code that spins until the clock moves must see it move. */
const FREE_READINGS_PER_STEP = 1000
/** In real time, before a jump to a timeout of the engine's that only something outside could forestall. */
const LAST_CALL_MS = 100

/**
 * `work` must finish before things are quiet, and the others need not. Time jumps to a `sleep`, and to the engine's
 * `background` timers when it is told to. It never jumps to a `heartbeat`, which fires only as time passes anyway.
 */
export type TimerKind = 'work' | 'sleep' | 'background' | 'heartbeat'

interface Timer {
  readonly dueMs: number
  readonly kind: TimerKind
  readonly isClients: boolean
  readonly callback: () => void
}

export interface LoopListener {
  threw(error: unknown): void
  /** Something happened that no step of the simulation set off. */
  disturbed(): void
  /** Real work that was begun at `site` does not end. */
  overdue(site: CallSite | undefined): void
  /** Asked before each step: real work that is under way, though it has not called `holdStill`. */
  unannouncedWork(): Promise<undefined> | undefined
}

export type Halt = 'stopped' | 'idle' | 'out of steps' | 'out of patience'

export class EventLoop implements Clock {
  steps = 0
  /** Otherwise the loop is idle when only background timers are left, rather than jumping to them. */
  awaitsBackground = false
  /** How long the clients may go without anything happening to them, while others keep the clock running. */
  patienceMs = Number.POSITIVE_INFINITY
  readonly #dice: Dice
  readonly #listener: LoopListener
  readonly #pauseChance: number
  readonly #tasks: (() => void)[] = []
  /** The next one is last. */
  readonly #timers: Timer[] = []
  readonly #timerCounts: Record<TimerKind, number> = { work: 0, sleep: 0, background: 0, heartbeat: 0 }
  readonly #awaitingQuiet: (() => void)[] = []
  readonly #realWork: RealWork
  #elapsedMs = 0
  #clientsWokenMs = 0
  #readings = 0
  #isBatchOver = false
  #hasMadeLastCall = false
  #sliceChecks = 0
  #isInStep = false
  #halt: Halt | undefined
  #onDisturbance: (() => void) | undefined

  constructor(dice: Dice, listener: LoopListener) {
    this.#dice = dice
    this.#listener = listener
    this.#realWork = new RealWork((site) => listener.overdue(site))
    this.#pauseChance = dice.pick([0, 0.02, 0.1, 0.3])
  }

  nowMs(): number {
    return EPOCH_MS + this.#elapsedMs
  }

  monotonicMs(): number {
    return this.#elapsedMs
  }

  setTimer(delayMs: number, callback: () => void): Resource {
    return this.addTimer('work', delayMs, callback)
  }

  setBackgroundTimer(delayMs: number, callback: () => void): Resource {
    return this.addTimer('background', delayMs, callback)
  }

  /** The application has read the clock. */
  noteReading(): void {
    if (++this.#readings > FREE_READINGS_PER_STEP) this.#elapsedMs += STEP_MS
  }

  noteClientWoken(): void {
    this.#clientsWokenMs = this.#elapsedMs
  }

  /** Takes no step until the function that it returns has been called, and what that is given has run. */
  holdStill(site: CallSite): (finish?: () => void) => void {
    this.noteActivity()
    return this.#realWork.add(site)
  }

  /** Lets Node's own loop come round before the next step. */
  endBatch(): void {
    this.#isBatchOver = true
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
    if (this.#isInStep || !this.#realWork.isEmpty) return
    this.#onDisturbance?.()
    this.#listener.disturbed()
  }

  /**
   * Takes steps, from `start` on, until it is stopped, has nothing to do, or has taken `lastStep` in all.
   * Each is handed to `enter`, which runs it.
   */
  run(lastStep: number, enter: (step: () => void) => void, start?: () => void): Promise<Halt> {
    this.#halt = undefined
    if (start !== undefined) this.#tasks.unshift(start)
    const step = (): void => this.#step()
    const turn = (): void => {
      this.#isInStep = true
      if (Math.max(this.steps, this.#realWork.finishedCount) >= lastStep) this.#halt ??= 'out of steps'
      if (this.#realWork.finishedCount >= lastStep) this.#realWork.abandon()
      if (!this.#isOver && !this.#isBatchOver) enter(step)
    }
    return new Promise((resolve) => {
      const endBatch = (): void => {
        this.#isInStep = this.#isBatchOver = false
        if (this.#halt !== undefined && this.#isOver) resolve(this.#halt)
        else if (this.#realWork.mustWait) this.#realWork.wait(() => outside(() => takeTurns(0, turn, endBatch)))
        else if (this.#isLastCallDue) this.#makeLastCall(endBatch)
        else takeTurns(STEPS_PER_BATCH, turn, endBatch)
      }
      outside(endBatch)
    })
  }

  stop(): void {
    this.#halt = 'stopped'
  }

  /** Waits in real time, and says whether anything outside gave the loop more to do. */
  awaitDisturbance(patienceMs: number): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = outside(() => nodeClock.setTimer(patienceMs, () => resolve(false)))
      this.#onDisturbance = (): void => {
        timer.release()
        resolve(true)
      }
    })
  }

  /** What follows from real work must not outlast the virtual globals, so a loop that has halted still sees it through. */
  get #isOver(): boolean {
    return this.#halt !== undefined && this.#realWork.isEmpty
  }

  /** A client that waits for something real would otherwise be timed out at once, and pass without having run. */
  get #isLastCallDue(): boolean {
    const { work, sleep, background } = this.#timerCounts
    const isIdle = this.#tasks.length + this.#awaitingQuiet.length + work + sleep === 0 && this.#realWork.isEmpty
    return isIdle && background > 0 && this.awaitsBackground && !this.#hasMadeLastCall
  }

  #makeLastCall(then: () => void): void {
    this.#hasMadeLastCall = true
    void this.awaitDisturbance(LAST_CALL_MS).then(then)
  }

  #step(): void {
    const realWork = this.#realWork
    const unannounced = realWork.isEmpty ? this.#listener.unannouncedWork() : undefined
    if (unannounced !== undefined) void unannounced.then(realWork.add(undefined))
    if (realWork.mustWait || this.#isLastCallDue) this.endBatch()
    else if (realWork.isEmpty) this.#advance()
    else realWork.finishNext()
  }

  #advance(): void {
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
    this.#sliceChecks = this.#readings = 0
    this.#elapsedMs += STEP_MS
    if (this.#elapsedMs - this.#clientsWokenMs <= this.patienceMs) return
    if (this.#timers.some(({ isClients, kind }) => isClients && kind !== 'heartbeat')) this.noteClientWoken()
    else this.#halt ??= 'out of patience'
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
    if (timer.isClients) this.noteClientWoken()
    timer.callback()
  }

  addTimer(kind: TimerKind, delayMs: number, callback: () => void, isClients = false): Resource {
    this.noteActivity()
    const timer: Timer = { dueMs: this.#elapsedMs + Math.max(delayMs || 0, 0), kind, isClients, callback }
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
