/**
 * One life of the engine: a process, from its start to its crash or close. A crash cuts it off from
 * the disk at once. What is left of it then fails with 57P02, which is how calls in flight get their answer.
 */

import { type DatabaseSupervisor, type LogEntry, timeoutError } from '../actors/index.ts'
import { startOn, type Tuning } from '../client/open.ts'
import type { OpenOptions } from '../client/options.ts'
import { CONDITIONS } from '../context/conditions.ts'
import { MemoryBudget } from '../context/memory.ts'
import { type SqlError, sqlError } from '../context/sql-error.ts'
import type { Random, Scheduler } from '../host/host.ts'
import { Store } from '../store/store.ts'
import { type Device, type DiskOwner, SimulatedDisk } from './disk/simulated-disk.ts'
import type { Strike } from './faults.ts'
import { currentParty } from './party.ts'
import { tapStore } from './watch/evidence.ts'
import type { Interruption, SessionWatcher, WatchedLife } from './watch/session-watcher.ts'
import { Watchers } from './watch/watchers.ts'
import type { World } from './world.ts'

export const DIRECTORY = '/simulated'

/** Unlike a real budget it does not follow the heap, since a seed must mean the same on any machine. */
const MEMORY_BUDGET_BYTES = 2 ** 30

export interface Hardware {
  readonly device: Device
  readonly random: Random
  readonly tuning: Tuning
  readonly memoryBudgetBytes: number | undefined
  /** Takes down whatever else lived in the process. */
  crashed(): void
}

export class Life implements DiskOwner, WatchedLife, Scheduler {
  readonly disk: SimulatedDisk
  readonly watchers: Watchers
  /** Resolves when it has begun to stop and then finished. */
  readonly ended: Promise<unknown>
  running: SessionWatcher | undefined
  lastToRun: SessionWatcher | undefined
  hasCrashed = false
  readonly #world: World
  readonly #hardware: Hardware
  #supervisor: DatabaseSupervisor | undefined
  #isStopping = false
  #end: (stopped: Promise<unknown>) => void = () => {}

  constructor(world: World, hardware: Hardware) {
    this.#world = world
    this.#hardware = hardware
    this.disk = new SimulatedDisk(world, hardware.device, this)
    this.watchers = new Watchers(world, this)
    this.ended = new Promise((resolve) => {
      this.#end = resolve
    })
  }

  get isServing(): boolean {
    return this.#supervisor !== undefined && !this.hasCrashed && !this.#isStopping
  }

  async start(options: OpenOptions): Promise<DatabaseSupervisor> {
    const { random, tuning, memoryBudgetBytes = MEMORY_BUDGET_BYTES } = this.#hardware
    const memory = new MemoryBudget(memoryBudgetBytes, this.#world.loop).forDatabase()
    const host = { disk: this.disk, clock: this.#world.loop, scheduler: this, random, memory, observer: this.watchers }
    const logger = (entry: LogEntry): void => {
      if (entry.severity === 'database' && !this.hasCrashed && !this.#isStopping) {
        this.#world.trace.record('database', 'error', `stops: ${entry.code} ${entry.message}`)
      }
      this.#examineCode(entry)
      if (typeof options.logger === 'function') options.logger(entry)
      else options.logger?.error(entry)
    }
    const onStopping = (stopped: Promise<unknown>): void => {
      this.#isStopping = true
      this.#end(stopped)
    }
    this.#supervisor = await startOn(host, DIRECTORY, { ...options, logger }, onStopping, tuning)
    if (this.#world.isTold) tapStore(this.#supervisor.data.store, () => this.running?.recorder.evidence)
    if (this.hasCrashed) this.#failEverything()
    return this.#supervisor
  }

  sliceExpired(): boolean {
    // What is done through a large object's handle runs beside its session's task, and is cancelled with it.
    const session = this.running ?? this.watchers.sessions.findLast(({ stack }) => stack.at(-1)?.kind === 'lob')
    return session?.mayPause() || this.#world.loop.sliceExpired()
  }

  defer(callback: () => void): void {
    const { faults, loop } = this.#world
    const strike = this.isServing ? faults.at('reorder') : undefined
    if (strike === undefined) {
      loop.defer(callback)
      return
    }
    const delayMs = strike.dice.spread(0.05, 20)
    strike.report('database', `a message is held up for ${delayMs.toFixed(2)} ms`)
    loop.setTimer(delayMs, callback)
  }

  relay<T>(result: Promise<T>): Promise<T> {
    return currentParty()?.relay(result) ?? result
  }

  interrupt(sessionId: number, how: Interruption): void {
    const sessions = this.#supervisor?.sessions
    if (how !== 'timeout') sessions?.signal(sessionId, how === 'kill' ? 'terminate' : 'cancel')
    else sessions?.open.find(({ session }) => session.id === sessionId)?.interrupt(timeoutError())
  }

  requireAlive(): void {
    if (this.hasCrashed) throw crashError()
  }

  mayCrash(moment: string, isCheckpointing: boolean): void {
    if (this.hasCrashed) return
    const { faults } = this.#world
    const isRecovering = this.#supervisor === undefined
    if (isRecovering || isCheckpointing) {
      const strike = faults.at(isRecovering ? 'recoveryCrash' : 'checkpointCrash')
      if (strike) this.crash(strike, strike.dice.chance(0.7), moment)
      return
    }
    const crash = faults.at('crash')
    const strike = crash ?? faults.at('powerLoss')
    if (strike) this.crash(strike, strike !== crash, moment)
  }

  crash(strike: Strike, losesPower: boolean, moment: string): void {
    const { device } = this.#hardware
    strike.report('database', `${losesPower ? 'the power fails' : 'the process dies'} ${moment}`)
    if (losesPower) device.media = device.media.afterPowerLoss(strike.dice)
    this.kill()
  }

  /** It may be called in the middle of the engine's work, so the engine hears of it a moment later. */
  kill(): void {
    this.hasCrashed = true
    this.#world.loop.interject(() => this.#failEverything())
    this.#hardware.crashed()
  }

  examine(error: SqlError): void {
    for (const each of [error, ...error.suppressed]) this.#examineCode(each)
  }

  #examineCode(error: Pick<SqlError, 'code' | 'message'>): void {
    const { code, message } = error
    const isUnexplained =
      code === CONDITIONS.internal_error.code ||
      (code === CONDITIONS.data_corrupted.code && !this.disk.hasFlippedBit) ||
      (code === CONDITIONS.io_error.code && !this.disk.hasFailed && !this.hasCrashed)
    if (isUnexplained) this.#world.fail({ kind: 'engine', message: `The engine raised ${code}: ${message}`, error })
  }

  #failEverything(): void {
    const store = this.#supervisor?.data.store
    if (store instanceof Store) store.health.fail(crashError())
  }
}

function crashError(): SqlError {
  return sqlError('crash_shutdown', 'the database crashed', {
    detail: 'The simulation stopped it. A commit that was in flight is wholly present or wholly absent.',
  })
}
