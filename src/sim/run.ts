/** One run of one scenario: create, set up, let the clients meet their faults, and check what is left. */
import { inspect } from 'node:util'
import type { Database } from '../client/database.ts'
import { SqlError } from '../context/sql-error.ts'
import { loadParser } from '../sql/parse/parse.ts'
import { SCRATCH_PREFIX } from '../store/scratch.ts'
import type { Halt } from './event-loop.ts'
import type { FaultPlan } from './faults.ts'
import { DIRECTORY } from './life.ts'
import { pooledDatabase } from './pooled-database.ts'
import type { Problem, Scenario, Tools } from './scenario.ts'
import { type Running, Service } from './service.ts'
import { describeSessions, hasUnansweredRequests, holdingsOf } from './watch/findings.ts'
import { ESCAPE_ADVICE, World } from './world.ts'

/** How long `setup` and `check` may wait for something real, such as a file of SQL. */
const PATIENCE_MS = 3000
const STEPS_TO_TAKE_DOWN = 10_000
/** The last moment is the one that shows whether everything acknowledged was durable. */
const WEIGHT_OF_LAST_POINT = 100

export interface RunSettings {
  readonly seed: number
  readonly plan: FaultPlan
  readonly maxSteps: number
  /** Whether the trace says which client sent each request. It changes nothing else. */
  readonly followsClients: boolean
}

/** Resolves to the world as the run left it. */
export async function runOnce(scenario: Scenario, settings: RunSettings): Promise<World> {
  await loadParser()
  const world = new World(settings.seed, settings.plan, settings.followsClients)
  await new Run(scenario, world).perform(settings.maxSteps)
  return world
}

class Run {
  readonly #scenario: Scenario
  readonly #world: World
  readonly #service: Service
  /** The parts of the scenario that have begun and not ended. */
  readonly #unfinished = new Set<string>()

  constructor(scenario: Scenario, world: World) {
    this.#scenario = scenario
    this.#world = world
    this.#service = new Service(world, scenario.options ?? {})
  }

  async perform(maxSteps: number): Promise<void> {
    const world = this.#world
    const { loop } = world
    const start = (): void => {
      this.#play().then(
        () => world.end(),
        (error: unknown) => world.fail({ kind: 'engine', message: describeThrown(error), error }),
      )
    }
    let halt = await loop.run(maxSteps, start)
    while (halt === 'idle' && !world.isSealed && (await loop.awaitDisturbance(PATIENCE_MS)) && !world.trace.isClosed) {
      halt = await loop.run(maxSteps)
    }
    if (halt !== 'stopped') world.fail({ kind: 'stuck', message: this.#describeHalt(halt) })
    if (world.problem === undefined) return
    this.#service.abandon()
    await loop.run(loop.steps + STEPS_TO_TAKE_DOWN, () => void loop.quiet().then(() => loop.stop()))
  }

  async #play(): Promise<void> {
    const scenario = this.#scenario
    const service = this.#service
    this.#world.faults.scope = 'creation'
    const closed = service.keepUp()
    const db = pooledDatabase(service, (await this.#calm()).db)
    const state = await this.#part('setup', 'setup', () => scenario.setup?.(db, this.#tools('setup')))
    await this.#calm()
    await this.#runClients(db, state)
    await this.#requireRest()
    await this.#mayLosePower()
    await this.#part('check', 'check', () => scenario.check?.(db, state))
    await this.#requireRest()
    await this.#requireSound()
    await service.close()
    await closed
  }

  async #runClients(db: Database, state: unknown): Promise<void> {
    const world = this.#world
    world.faults.scope = 'all'
    world.isSealed = world.loop.awaitsBackground = true
    const runClient = async (id: number): Promise<void> => {
      const lane = `client ${id}`
      const context = { ...this.#tools(lane), id, state }
      await context.sleep(context.random())
      await this.#part('client', lane, () => this.#scenario.client(db, context))
    }
    await Promise.all(Array.from({ length: this.#scenario.clients ?? 1 }, (_, id) => runClient(id)))
    await world.loop.quiet()
    world.isSealed = world.loop.awaitsBackground = false
  }

  /** Runs the scenario's own code. If that fails the run, it never resolves. */
  async #part(kind: 'setup' | 'client' | 'check', lane: string, code: () => unknown): Promise<unknown> {
    const world = this.#world
    if (world.trace.isClosed) return new Promise(() => {})
    this.#unfinished.add(lane)
    world.trace.record(lane, 'note', 'starts')
    try {
      const result = await world.as(lane, code)
      world.trace.record(lane, 'note', 'ends')
      return result
    } catch (error) {
      world.trace.record(lane, 'error', `ends with ${describeThrown(error).split('\n')[0]}`)
      if (kind === 'client' && error instanceof SqlError) return undefined
      return await this.#fail({ kind, message: describeThrown(error), error })
    } finally {
      this.#unfinished.delete(lane)
    }
  }

  #tools(lane: string): Tools {
    const { loop } = this.#world
    const dice = this.#world.dice(lane)
    return { random: () => dice.next(), sleep: (ms) => loop.sleep(ms), now: () => loop.nowMs() }
  }

  /** Waits until the database is up and has nothing to do, and ends the faults. */
  async #calm(): Promise<Running> {
    const service = this.#service
    do await service.whenUp(() => this.#world.loop.quiet())
    while (service.running === undefined)
    this.#world.faults.scope = 'none'
    service.mend()
    return service.running
  }

  async #requireRest(): Promise<void> {
    const { supervisor, life } = await this.#calm()
    const holdings = holdingsOf(supervisor, life)
    if (holdings !== undefined) await this.#fail({ kind: 'leak', message: `Still held at the end: ${holdings}` })
    if (hasUnansweredRequests(life)) await this.#fail({ kind: 'engine', message: 'A request was never answered.' })
    const scratch = (await life.disk.list(DIRECTORY)).find((name) => name.startsWith(SCRATCH_PREFIX))
    // One that the disk would not remove stays until the next open.
    if (scratch !== undefined && !life.disk.hasFailed) {
      await this.#fail({ kind: 'engine', message: `${scratch} was left behind.` })
    }
  }

  async #requireSound(): Promise<void> {
    const { problems } = await this.#service.whenUp(({ db }) => db.verify())
    if (problems.length > 0) await this.#fail({ kind: 'engine', message: `verify() found: ${problems.join('; ')}` })
  }

  async #mayLosePower(): Promise<void> {
    const { faults } = this.#world
    faults.scope = 'all'
    const strike = faults.at('powerLoss', WEIGHT_OF_LAST_POINT)
    faults.scope = 'none'
    if (strike === undefined) return
    // Recovery would hide whatever is wrong only in memory.
    await this.#requireSound()
    faults.scope = 'all'
    this.#service.running?.life.crash(strike, true, 'after the clients have ended')
    await this.#calm()
  }

  #fail(problem: Problem): Promise<never> {
    this.#world.fail(problem)
    return new Promise(() => {})
  }

  #describeHalt(halt: Halt): string {
    const { latest } = this.#service
    const who = [...this.#unfinished].join(', ') || 'the engine'
    const sessions = latest === undefined ? [] : describeSessions(latest.supervisor, latest.life)
    if (halt === 'out of steps') {
      const steps = `after ${this.#world.loop.steps} steps (the option maxSteps)`
      return [`The run is stuck in a loop: ${who} had not finished ${steps}.`, ...sessions].join('\n')
    }
    const outside =
      'No task, timer or I/O of the simulation is pending, so whoever is not waiting for a session waits on ' +
      `something outside the simulation, or on a promise that nothing settles. ${ESCAPE_ADVICE}`
    return [`The run is stuck: ${who} cannot finish.`, ...sessions, outside].join('\n')
  }
}

function describeThrown(error: unknown): string {
  if (error instanceof SqlError) return `${error.code} ${error.message}`
  return error instanceof Error ? `${error.name}: ${error.message}` : inspect(error)
}
