/** What every part of one run shares. Runs share nothing, so any number can go on at once. */
import { AsyncLocalStorage } from 'node:async_hooks'
import { Dice } from './dice.ts'
import { EventLoop } from './event-loop.ts'
import { type FaultPlan, Faults } from './faults.ts'
import type { Problem } from './scenario.ts'
import { Trace } from './trace.ts'

export const ESCAPE_ADVICE =
  'Use sleep(), now() and random() instead of real timers, Date.now() and Math.random(), do no real I/O in a ' +
  'client, and keep what a run remembers in the state that setup() returns.'

export class World {
  readonly seed: number
  readonly loop: EventLoop
  readonly trace: Trace
  readonly faults: Faults
  /** The first thing that went wrong. */
  problem: Problem | undefined
  /** While clients run, nothing outside may have a say in what happens. */
  isSealed = false
  /** Following each client through its promises is slow, so only a run that someone will read does it. */
  readonly #callers: AsyncLocalStorage<string> | undefined

  constructor(seed: number, plan: FaultPlan, followsClients: boolean) {
    this.seed = seed
    this.loop = new EventLoop(this.dice('schedule'), {
      threw: (error) => this.fail({ kind: 'engine', message: `a task threw ${String(error)}`, error }),
      disturbed: () => {
        if (!this.isSealed) return
        const message = `A client escaped the simulation: a real timer or real I/O woke it. ${ESCAPE_ADVICE}`
        this.fail({ kind: 'escape', message })
      },
    })
    this.trace = new Trace(this.loop)
    this.faults = new Faults(seed, plan, this.trace)
    this.#callers = followsClients ? new AsyncLocalStorage() : undefined
  }

  /** The lane of the client whose code is running, where that is known. */
  get caller(): string | undefined {
    return this.#callers?.getStore()
  }

  dice(purpose: string): Dice {
    return Dice.seeded(this.seed, purpose)
  }

  as<T>(lane: string, action: () => T): T {
    return this.#callers === undefined ? action() : this.#callers.run(lane, action)
  }

  fail(problem: Problem): void {
    if (this.trace.isClosed) return
    this.problem = problem
    this.trace.mix(problem.message)
    this.end()
  }

  end(): void {
    this.trace.isClosed = true
    this.faults.scope = 'none'
    this.#callers?.disable()
    this.loop.stop()
  }
}
