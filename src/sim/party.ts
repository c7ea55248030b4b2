/**
 * Someone whose code runs in a simulation: a client, a host, the engine, or one life of a service. Whatever a party
 * waits for reaches it through `after`, in a step of its own. So to kill one it is enough to deliver nothing more,
 * and each delivery to a service is a point at which it can die.
 */
import { AsyncResource } from 'node:async_hooks'
import { EventEmitter } from 'node:events'
import type { Resource } from '../context/resource.ts'
import { currentMark, withMark } from './ambient/context.ts'
import type { Dice } from './dice.ts'
import type { TimerKind } from './event-loop.ts'
import type { World } from './world.ts'

export type Role = 'setup' | 'client' | 'check' | 'service' | 'host' | 'engine'

const NOTHING: Resource = { release(): void {} }

/** Above any that a system gives out. */
const FIRST_PID = 5_000_000

let partyCount = 0

export function currentParty(): Party | undefined {
  const mark = currentMark()
  return mark instanceof Party ? mark : undefined
}

export class Party {
  /** Unique in the process, and so never to be shown in a run. */
  readonly serial: number = ++partyCount
  readonly world: World
  readonly role: Role
  readonly lane: string
  readonly startMs: number
  /** Its `process.pid`. */
  readonly pid: number
  isDead = false
  onListening: (() => void) | undefined
  readonly #threw: (error: unknown) => void
  readonly #deathWishes = new Set<() => void>()
  readonly #kept: unknown[] = []
  readonly #ending: Resource
  #process: EventEmitter | undefined
  #lastUncaught: unknown

  /** `threw` hears of each error that nothing catches. */
  constructor(world: World, role: Role, lane: string, threw: (error: unknown) => void) {
    this.world = world
    this.role = role
    this.lane = lane
    this.startMs = world.loop.monotonicMs()
    this.pid = FIRST_PID + world.partyCount++
    this.#threw = threw
    this.#ending = role === 'engine' ? NOTHING : world.onEnd(() => this.die())
  }

  get title(): string {
    return this.role === 'host' ? `The host ${this.lane}` : this.lane.replace(/^./, (first) => first.toUpperCase())
  }

  /** Behind `Math.random` and `node:crypto`. A service that starts again goes on drawing where it left off. */
  get dice(): Dice {
    return this.world.sharedDice(`${this.lane} globals`)
  }

  /** Holds the listeners that it has put on `process`. */
  get process(): EventEmitter {
    this.#process ??= new EventEmitter().setMaxListeners(0)
    return this.#process
  }

  run<T>(action: () => T): T {
    return withMark(this, action)
  }

  /** Runs a callback of its own, as Node's event loop would. */
  attempt(action: () => void): void {
    try {
      this.run(action)
    } catch (error) {
      this.uncaught(error)
    }
  }

  /** `awaited` says what it waits for. `scope` carries the application's own `AsyncLocalStorage` to `action`. */
  after(
    delayMs: number,
    awaited: string,
    action: () => void,
    kind: TimerKind = 'sleep',
    scope: AsyncResource = new AsyncResource('furlong'),
  ): Resource {
    if (this.isDead) return NOTHING
    const wake = (): void => scope.runInAsyncScope(() => this.wake(awaited, action))
    return this.world.loop.addTimer(kind, delayMs, wake, this.role === 'client')
  }

  /** For a service, the same result in a step of its own, or never if it has died by then. */
  relay<T>(result: Promise<T>): Promise<T> {
    if (this.role !== 'service') return result
    return new Promise((resolve, reject) => {
      result.then(
        (value) => this.after(0, 'the database', () => resolve(value), 'work'),
        (error: unknown) => this.after(0, 'the database', () => reject(error), 'work'),
      )
    })
  }

  /** Only at the start of a step. */
  wake(awaited: string, action: () => void): void {
    if (this.isDead) return
    const strike = this.role === 'service' ? this.world.faults.at('serviceKill') : undefined
    if (strike === undefined) this.attempt(action)
    else {
      strike.report(this.lane, `it is killed as it waits for ${awaited}`)
      this.die()
    }
  }

  uncaught(error: unknown, rejected?: unknown): void {
    if (this.isDead) return
    this.#lastUncaught = error
    try {
      const isHeard = (): boolean =>
        (rejected !== undefined && this.process.emit('unhandledRejection', error, rejected)) ||
        this.process.emit('uncaughtException', error, rejected ? 'unhandledRejection' : 'uncaughtException')
      if (!this.run(isHeard)) this.#threw(error)
    } catch (thrown) {
      if (!this.isDead) this.#threw(thrown)
    }
  }

  /** For `process.exit`. Returns what to throw, so that the caller goes no further. */
  exit(code: number): Error {
    const error = new Error(`process.exit(${code}) was called`, { cause: this.#lastUncaught })
    if (this.isDead) return error
    if (code !== 0 || this.role !== 'service') this.#threw(error)
    else this.die()
    return error
  }

  /** Keeps a value from the garbage collector, whose timing is not the seed's to decide. */
  keep<T>(value: T): T {
    this.#kept.push(value)
    return value
  }

  onDeath(wish: () => void): Resource {
    this.#deathWishes.add(wish)
    return { release: (): void => void this.#deathWishes.delete(wish) }
  }

  die(): void {
    if (this.isDead) return
    this.isDead = true
    this.#ending.release()
    for (const wish of this.#deathWishes) wish()
    this.#deathWishes.clear()
  }
}
