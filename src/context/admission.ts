/**
 * The queue of statements that want much memory while it is short. Running a few at a time lets each keep enough to
 * work well. Nobody waits for ever: those inside may be waiting for a lock that someone in the queue holds, so the queue
 * also moves whenever they stand still.
 */
import type { Resource, ResourceScope } from './resource.ts'
import type { Task } from './task.ts'

export interface Timers {
  setTimer(delayMs: number, callback: () => void): Resource
}

interface Pressure {
  readonly bytes: number
  readonly spareBytes: number
  isCrowdedBy(statements: number): boolean
}

/** This many always get in, so that one large statement holds up nobody. */
const ALWAYS_ADMITTED = 4
const TICK_MS = 20
const PATIENT_TICKS = 10

export class Admission {
  readonly #pressure: Pressure
  readonly #timers: Timers
  readonly #inside = new Set<object>()
  /** In order of arrival, each with the way to wake it. */
  readonly #waiting = new Map<object, () => void>()
  #timer: Resource | undefined
  #ticksSinceEntry = 0
  #stillTicks = 0
  #bytesAtLastTick = 0

  constructor(pressure: Pressure, timers: Timers) {
    this.#pressure = pressure
    this.#timers = timers
  }

  /** Those inside and those who wait. */
  get size(): number {
    return this.#inside.size + this.#waiting.size
  }

  /** The client stays inside until `owner` ends. Asking again meanwhile shows that it is at work. */
  tryEnter(client: object, owner: ResourceScope): boolean {
    if (this.#inside.has(client)) {
      this.#stillTicks = 0
      return true
    }
    if (this.#waiting.size > 0 || !this.#hasRoom) return false
    owner.own({ release: () => this.#leave(client) })
    this.#inside.add(client)
    return true
  }

  /** `onEntry` is called at the moment it is let in, which is some time before it runs. */
  *enter(client: object, owner: ResourceScope, onEntry: () => void): Task<void> {
    owner.own({ release: () => this.#leave(client) })
    yield {
      reason: 'memory',
      interruptible: true,
      begin: (wake) => {
        this.#waiting.set(client, () => {
          onEntry()
          wake()
        })
        this.#keepTime()
      },
    }
  }

  get #hasRoom(): boolean {
    return this.#inside.size < ALWAYS_ADMITTED || !this.#pressure.isCrowdedBy(this.#inside.size)
  }

  #leave(client: object): void {
    this.#waiting.delete(client)
    if (this.#inside.delete(client) && (this.#hasRoom || this.#pressure.spareBytes > 0)) this.#admitNext()
    this.#keepTime()
  }

  /** One at a time, since the memory of those who have just been let in does not show yet. */
  #admitNext(): void {
    const [next] = this.#waiting
    if (next === undefined) return
    const [client, wake] = next
    this.#waiting.delete(client)
    this.#inside.add(client)
    this.#ticksSinceEntry = this.#stillTicks = 0
    wake()
  }

  #tick(): void {
    const { bytes, spareBytes } = this.#pressure
    this.#timer = undefined
    this.#ticksSinceEntry++
    this.#stillTicks = bytes === this.#bytesAtLastTick ? this.#stillTicks + 1 : 0
    this.#bytesAtLastTick = bytes
    const isOverdue = (spareBytes > 0 ? this.#ticksSinceEntry : this.#stillTicks) >= PATIENT_TICKS
    if (this.#hasRoom || isOverdue) this.#admitNext()
    this.#keepTime()
  }

  #keepTime(): void {
    if (this.#waiting.size > 0) this.#timer ??= this.#timers.setTimer(TICK_MS, () => this.#tick())
    else {
      this.#timer?.release()
      this.#timer = undefined
    }
  }
}
