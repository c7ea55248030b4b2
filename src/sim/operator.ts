/** Keeps the database up, as an operator would: whenever the engine crashes or stops, it is opened again. */

import type { DatabaseSupervisor } from '../actors/index.ts'
import { Database } from '../client/database.ts'
import type { Tuning } from '../client/open.ts'
import type { OpenOptions } from '../client/options.ts'
import type { Resource } from '../context/resource.ts'
import { toSqlError } from '../context/sql-error.ts'
import type { Dice } from './dice.ts'
import { Device } from './disk/simulated-disk.ts'
import { type Hardware, Life } from './life.ts'
import type { Image } from './prepared.ts'
import type { EngineScenario } from './scenario.ts'
import { remainsOf } from './watch/findings.ts'
import type { World } from './world.ts'

/** After this many in a row, faults leave recovery alone, so that any rates let a run end. */
const MAX_FAULTY_STARTS = 5

export interface Running {
  readonly life: Life
  readonly supervisor: DatabaseSupervisor
  readonly db: Database
}

export class Operator {
  /** What the application does to each new `Database`: the routines that it has registered. */
  readonly preparations: ((db: Database) => void)[] = []
  /** The latest, whether or not it still runs. */
  latest: Running | undefined
  onOpen: ((db: Database) => void) | undefined
  readonly #world: World
  readonly #options: OpenOptions
  readonly #hardware: Hardware
  readonly #waiting: (() => void)[] = []
  readonly #crashListeners = new Set<() => void>()
  readonly #isPrepared: boolean
  #life: Life | undefined
  #isWanted = true

  constructor(world: World, { options = {}, memoryBudgetBytes }: EngineScenario, image: Image | undefined) {
    this.#world = world
    this.#options = options
    const device = new Device(world.dice('latency'))
    const crashed = (): void => {
      for (const listener of [...this.#crashListeners]) listener()
    }
    this.#hardware = {
      device,
      random: world.dice('engine'),
      tuning: tuningOf(world.dice('tuning')),
      memoryBudgetBytes,
      crashed,
    }
    this.#isPrepared = image !== undefined
    if (image === undefined) return
    device.media = image.media.copy()
    this.preparations.push(...image.preparations)
  }

  /** Once it has been closed. */
  get image(): Image {
    return { media: this.#hardware.device.media, preparations: this.preparations }
  }

  get running(): Running | undefined {
    return this.latest?.life.isServing ? this.latest : undefined
  }

  /** Calls `action` as soon as the database is up, which may be at once. */
  async whenUp<T>(action: (running: Running) => T): Promise<Awaited<T>> {
    while (this.running === undefined) await new Promise<void>((resolve) => this.#waiting.push(resolve))
    return await action(this.running)
  }

  /** The listener is called in the middle of the engine's work, each time that its process dies. */
  onCrash(listener: () => void): Resource {
    this.#crashListeners.add(listener)
    return { release: (): void => void this.#crashListeners.delete(listener) }
  }

  /** Resolves once it has been closed. */
  async keepUp(): Promise<void> {
    const { trace, loop, faults } = this.#world
    for (let failedStarts = 0; this.#isWanted; ) {
      const life = new Life(this.#world, this.#hardware)
      const { scope } = faults
      const isSpared = failedStarts >= MAX_FAULTY_STARTS && scope !== 'none'
      this.#life = life
      trace.record(
        'database',
        'note',
        this.latest !== undefined ? 'recovers' : this.#isPrepared ? 'starts' : 'is created',
      )
      if (isSpared) faults.scope = 'none'
      const hasStarted = await this.#start(life)
      if (isSpared && !trace.isClosed) faults.scope = scope
      if (hasStarted) await life.ended
      const remains = remainsOf(life)
      if (remains !== undefined) this.#world.fail({ kind: 'engine', message: `After it stopped, ${remains}.` })
      failedStarts = hasStarted ? 0 : failedStarts + 1
      if (this.#isWanted) await new Promise<void>((elapsed) => loop.setTimer(0.5 * 2 ** failedStarts, elapsed))
    }
  }

  /** Ends the faults that last. */
  mend(): void {
    this.#hardware.device.troubles.clear()
  }

  async close(): Promise<void> {
    this.#isWanted = false
    await this.running?.db.close()
  }

  /** After a failure, so that the engine lets go of what it holds in the process. */
  abandon(): void {
    this.#isWanted = false
    this.#life?.kill()
  }

  async #start(life: Life): Promise<boolean> {
    try {
      const supervisor = await life.start(this.#options)
      const db = new Database(supervisor)
      for (const prepare of this.preparations) prepare(db)
      this.latest = { life, supervisor, db }
      this.onOpen?.(db)
      if (life.isServing) this.#world.trace.record('database', 'note', 'is open')
      for (const resolve of this.#waiting.splice(0)) resolve()
      return true
    } catch (thrown) {
      const error = toSqlError(thrown)
      const message = `does not open: ${error.code} ${error.message}`
      if (!life.hasCrashed) this.#world.trace.record('database', 'error', message)
      life.examine(error)
      if (!(life.hasCrashed || life.disk.hasFailed || life.disk.hasFlippedBit)) {
        this.#world.fail({ kind: 'engine', message: `The database ${message}`, error })
      }
      return false
    }
  }
}

/** Each threshold is as shipped in some runs, and so low in others that a few rows cross it. */
function tuningOf(dice: Dice): Tuning {
  return {
    ...dice.pick([{}, { cacheSizeBytes: 0 }, { cacheSizeBytes: 0 }, { cacheSizeBytes: 128 * 1024 }]),
    ...dice.pick([{}, ...[500, 4000, 30_000].map((checkpointIntervalBytes) => ({ checkpointIntervalBytes }))]),
    ...dice.pick([{}, {}, { writeSetMemoryBytes: 600 }, { writeSetMemoryBytes: 8000 }]),
    ...dice.pick([{}, { workMemoryKilobytes: 1 }, { workMemoryKilobytes: 16 }]),
    ...dice.pick([{}, {}, {}, { lockEscalationThreshold: 6, historyKeys: 0 }]),
    ...dice.pick([
      {},
      { lobInlineBytes: 8 },
      ...[32, 64].map((lobChunkBytes) => ({ lobInlineBytes: 8, lobChunkBytes, lobFanout: 4 })),
    ]),
  }
}
