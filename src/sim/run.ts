/** One run of one scenario: create, set up, let the services and clients meet their faults, and check what is left. */
import type { Database } from '../client/database.ts'
import { loadParser } from '../sql/parse/parse.ts'
import { SCRATCH_PREFIX } from '../store/scratch.ts'
import { describeThrown, isExplained, isRefusal } from './errors.ts'
import type { Halt } from './event-loop.ts'
import type { FaultPlan } from './faults.ts'
import { DIRECTORY } from './life.ts'
import { databaseListener } from './network/database-server.ts'
import { hostListener } from './network/hosts.ts'
import { DATABASE_HOST, networkOf } from './network/network.ts'
import { Operator, type Running } from './operator.ts'
import { Party } from './party.ts'
import { pooledDatabase } from './pooled-database.ts'
import { type Image, imageFor } from './prepared.ts'
import type { Problem, Scenario, Tools } from './scenario.ts'
import { Services } from './services.ts'
import { toolsFor } from './tools.ts'
import { describeSessions, forgottenTransactions, hasUnansweredRequests, holdingsOf } from './watch/findings.ts'
import { ESCAPE_ADVICE, World } from './world.ts'

/** How long `setup` and `check` may wait for something real, such as another program. */
const PATIENCE_MS = 3000
/** In virtual time, for clients whose services keep the clock running. It outlasts the engine's own timeouts. */
const CLIENTS_PATIENCE_MS = 600_000
const DEFAULT_SETTLE_MS = 60_000
const DEFAULT_DURATION_MS = 10_000
const SHORTEST_LEAK_MS = 1000
const STEPS_TO_TAKE_DOWN = 10_000
/** The last moment is the one that shows whether everything acknowledged was durable. */
const WEIGHT_OF_LAST_POINT = 100

export interface RunSettings {
  readonly seed: number
  readonly plan: FaultPlan
  readonly maxSteps: number
  /** Whether someone will read its trace. */
  readonly isTold: boolean
}

/** Resolves to the world as the run left it. Call it with the virtual globals in place. */
export async function runOnce(scenario: Scenario, { seed, plan, maxSteps, isTold }: RunSettings): Promise<World> {
  await loadParser()
  const image = await imageFor(scenario, () => makeImage(scenario, maxSteps))
  const world = new World(seed, plan, isTold)
  await new Run(scenario, world, image).perform(maxSteps)
  return world
}

/** The same in every process, since it has a seed of its own and no faults. */
async function makeImage(scenario: Scenario, maxSteps: number): Promise<Image | undefined> {
  const world = new World(Number.MIN_SAFE_INTEGER, { kind: 'listed', names: [] }, false)
  const { options } = scenario
  const run = new Run({ options, prepare: (db, tools) => scenario.prepare?.(db, tools) }, world, undefined)
  await run.perform(maxSteps)
  return world.problem === undefined ? run.operator.image : undefined
}

class Run {
  readonly operator: Operator
  readonly #scenario: Scenario
  readonly #world: World
  readonly #isPrepared: boolean
  /** The parts of the scenario that have begun and not ended. */
  readonly #unfinished = new Set<string>()
  #state: unknown

  constructor(scenario: Scenario, world: World, image: Image | undefined) {
    this.#scenario = scenario
    this.#world = world
    this.#isPrepared = image !== undefined
    this.operator = new Operator(world, scenario, image)
  }

  async perform(maxSteps: number): Promise<void> {
    const world = this.#world
    const { loop } = world
    const threw = (error: unknown): void => world.fail({ kind: 'engine', message: describeThrown(error), error })
    const engine = new Party(world, 'engine', 'database', threw)
    const enter = (step: () => void): void => engine.run(step)
    let halt = await loop.run(maxSteps, enter, () => void this.#play().then(() => world.end(), threw))
    while (halt === 'idle' && !world.isSealed && (await loop.awaitDisturbance(PATIENCE_MS)) && !world.trace.isClosed) {
      halt = await loop.run(maxSteps, enter)
    }
    if (halt !== 'stopped') world.fail({ kind: 'stuck', message: this.#describeHalt(halt) })
    if (world.problem !== undefined) {
      loop.patienceMs = Number.POSITIVE_INFINITY
      loop.awaitsBackground = false
      engine.run(() => this.operator.abandon())
      await loop.run(loop.steps + STEPS_TO_TAKE_DOWN, enter, () => void loop.quiet().then(() => loop.stop()))
    }
    engine.die()
  }

  async #play(): Promise<void> {
    const scenario = this.#scenario
    const { operator } = this
    this.#world.faults.scope = 'creation'
    const closed = operator.keepUp()
    const db = pooledDatabase(operator, (await this.#calm()).db)
    this.#connectMachines()
    if (scenario.prepare && !this.#isPrepared)
      await this.#part('setup', 'prepare', (tools) => scenario.prepare?.(db, tools))
    this.#state = await this.#part('setup', 'setup', (tools) => scenario.setup?.(db, tools))
    await this.#calm()
    await this.#meetFaults(db)
    await this.#requireRest()
    await this.#mayLosePower()
    await this.#part('check', 'check', (tools) => scenario.check?.(db, this.#state, tools))
    await this.#requireRest()
    await this.#requireSound()
    this.#world.dismissParties()
    await operator.close()
    await closed
  }

  #connectMachines(): void {
    const world = this.#world
    const network = networkOf(world)
    network.addMachine(DATABASE_HOST, databaseListener(world, this.operator))
    for (const [name, answer] of Object.entries(this.#scenario.hosts ?? {})) {
      const party = new Party(world, 'host', name, (error) => {
        world.trace.record(name, 'error', `throws ${describeThrown(error).split('\n')[0]}`)
        world.fail({ kind: 'host', message: `${name}: ${describeThrown(error)}`, error })
      })
      const tools = toolsFor(party)
      network.addMachine(
        name,
        hostListener(party, (request) => answer(request, { ...tools, state: this.#state })),
      )
    }
  }

  async #meetFaults(db: Database): Promise<void> {
    const world = this.#world
    const scenario = this.#scenario
    const { loop, faults } = world
    const clientCount = scenario.client === undefined ? 0 : (scenario.clients ?? 1)
    const serviceCount = scenario.service === undefined ? 0 : (scenario.services ?? 1)
    faults.scope = 'all'
    world.isSealed = loop.awaitsBackground = true
    if (serviceCount === 0) {
      await this.#runClients(db, clientCount)
      await loop.quiet()
    } else {
      const services = new Services(world, this.operator, (party, id) =>
        scenario.service?.(db, { ...toolsFor(party), id, state: this.#state }),
      )
      const started = services.start(serviceCount)
      if (clientCount === 0) await this.#sleep(scenario.duration ?? DEFAULT_DURATION_MS)
      else await started.then(() => this.#runClients(db, clientCount))
      await this.#settle(scenario.settle ?? DEFAULT_SETTLE_MS)
      services.stop()
    }
    world.isSealed = loop.awaitsBackground = false
  }

  async #runClients(db: Database, count: number): Promise<void> {
    const world = this.#world
    const { loop } = world
    const runClient = async (id: number): Promise<void> => {
      const lane = `client ${id}`
      await this.#sleep(world.sharedDice(lane).next())
      await this.#part('client', lane, (tools) => this.#scenario.client?.(db, { ...tools, id, state: this.#state }))
    }
    loop.noteClientWoken()
    if (this.#scenario.service !== undefined) loop.patienceMs = CLIENTS_PATIENCE_MS
    await Promise.all(Array.from({ length: count }, (_, id) => runClient(id)))
    loop.patienceMs = Number.POSITIVE_INFINITY
  }

  /** The time counts from when the last fault has run its course. */
  async #settle(settleMs: number): Promise<void> {
    const world = this.#world
    world.faults.scope = 'none'
    this.operator.mend()
    await this.#sleep(Math.max(0, world.troubledUntilMs - world.loop.monotonicMs()) + settleMs)
    const { running } = this.operator
    const sinceMs = world.loop.monotonicMs() - Math.max(SHORTEST_LEAK_MS, settleMs / 2)
    const forgotten = running && forgottenTransactions(running.supervisor, running.life, sinceMs)
    if (forgotten !== undefined) await this.#fail({ kind: 'leak', message: `Still held at the end: ${forgotten}` })
  }

  #sleep(durationMs: number): Promise<void> {
    return new Promise((wake) => this.#world.loop.addTimer('sleep', durationMs, wake))
  }

  /** Runs the scenario's own code. If that fails the run, it never resolves. */
  async #part(kind: 'setup' | 'client' | 'check', lane: string, code: (tools: Tools) => unknown): Promise<unknown> {
    const world = this.#world
    if (world.trace.isClosed) return new Promise(() => {})
    const isAllowed = (error: unknown): boolean =>
      kind === 'client' && (isRefusal(error) || isExplained(error, world.faults, 0))
    // What it leaves running, such as a pool, meets the faults too.
    const party = new Party(world, kind, lane, (error) => {
      if (!isAllowed(error) && !isExplained(error, world.faults, 0))
        world.fail({ kind, message: describeThrown(error), error })
    })
    this.#unfinished.add(lane)
    world.trace.record(lane, 'note', 'starts')
    try {
      // A query builder starts its work when it is awaited, which must be on the party's behalf too.
      const result = await party.run(async () => code(toolsFor(party)))
      world.trace.record(lane, 'note', 'ends')
      if (kind === 'client') world.clientEndings.push(undefined)
      return result
    } catch (error) {
      const [summary] = describeThrown(error).split('\n')
      world.trace.record(lane, 'error', `ends with ${summary}`)
      if (!isAllowed(error)) return await this.#fail({ kind, message: describeThrown(error), error })
      world.clientEndings.push(summary)
      return undefined
    } finally {
      this.#unfinished.delete(lane)
    }
  }

  /** Waits until the database is up and has nothing to do, and ends the faults. */
  async #calm(): Promise<Running> {
    const { operator } = this
    do await operator.whenUp(() => this.#world.loop.quiet())
    while (operator.running === undefined)
    this.#world.faults.scope = 'none'
    operator.mend()
    return operator.running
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
    const { problems } = await this.operator.whenUp(({ db }) => db.verify())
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
    this.operator.running?.life.crash(strike, true, 'after the clients have ended')
    await this.#calm()
  }

  #fail(problem: Problem): Promise<never> {
    this.#world.fail(problem)
    return new Promise(() => {})
  }

  #describeHalt(halt: Halt): string {
    const { latest } = this.operator
    const who = [...this.#unfinished].join(', ') || (this.#world.isSealed ? 'the services' : 'the engine')
    const sessions = latest === undefined ? [] : describeSessions(latest.supervisor, latest.life)
    if (halt === 'out of steps') {
      const steps = `after ${this.#world.loop.steps} steps (the option maxSteps)`
      return [`The run is stuck in a loop: ${who} had not finished ${steps}.`, ...sessions].join('\n')
    }
    const reason =
      halt === 'out of patience'
        ? `Nothing has reached them for ${CLIENTS_PATIENCE_MS / 60_000} virtual minutes. A service may have left a ` +
          'request unanswered, or have run out of connections in its pool.'
        : 'No task, timer or I/O of the simulation is pending, so whoever is not waiting for a session waits on ' +
          `something outside the simulation, or on a promise that nothing settles. ${ESCAPE_ADVICE}`
    return [`The run is stuck: ${who} cannot finish.`, ...sessions, reason].join('\n')
  }
}
