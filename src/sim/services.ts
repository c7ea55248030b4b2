/** Keeps the scenario's services up, as a process manager would: each that dies is started again a moment later. */
import { describeThrown, isExplained } from './errors.ts'
import type { Operator } from './operator.ts'
import { Party } from './party.ts'
import type { World } from './world.ts'

const RESTART_DELAY_MS = [5, 500] as const
/** A service that has just started may still meet what a fault did before: another that is down, or a full disk. */
const AFTERMATH_MS = 1000
/** How long the clients wait for a service whose function does not return, and how long once it listens. */
const START_MS = { silent: 1000, listening: 50 }

export class Services {
  readonly #world: World
  readonly #operator: Operator
  readonly #main: (party: Party, id: number) => unknown
  readonly #parties = new Map<number, Party>()
  #isWanted = true

  constructor(world: World, operator: Operator, main: (party: Party, id: number) => unknown) {
    this.#world = world
    this.#operator = operator
    this.#main = main
  }

  /** Resolves once they are ready for clients, as far as that can be told. */
  async start(count: number): Promise<void> {
    const { loop } = this.#world
    const startOne = (id: number): Promise<void> =>
      new Promise((ready) => {
        loop.addTimer('sleep', START_MS.silent, ready)
        loop.addTimer('work', 0, () => this.#live(id, ready))
      })
    await Promise.all(Array.from({ length: count }, (_, id) => startOne(id)))
  }

  stop(): void {
    this.#isWanted = false
    for (const party of this.#parties.values()) party.die()
  }

  #live(id: number, ready: () => void): void {
    const world = this.#world
    const { loop, trace } = world
    if (!this.#isWanted || trace.isClosed) return
    const party: Party = new Party(world, 'service', `service ${id}`, (error) => this.#threw(party, error))
    const crashHold = this.#operator.onCrash(() => party.die())
    this.#parties.set(id, party)
    party.onListening = (): void => void loop.addTimer('sleep', START_MS.listening, ready)
    party.onDeath(() => {
      crashHold.release()
      if (trace.isClosed) return
      trace.record(party.lane, 'note', this.#isWanted ? 'dies' : 'is stopped')
      if (this.#isWanted) this.#restart(id, ready)
    })
    trace.record(party.lane, 'note', 'starts')
    party.attempt(() => {
      Promise.resolve(this.#main(party, id)).then(ready, (error: unknown) => party.isDead || this.#threw(party, error))
    })
  }

  #restart(id: number, ready: () => void): void {
    const world = this.#world
    const delayMs = world.sharedDice(`service ${id} restarts`).spread(...RESTART_DELAY_MS)
    world.troubledUntilMs = Math.max(world.troubledUntilMs, world.loop.monotonicMs() + delayMs)
    const live = (): unknown => world.loop.addTimer('work', 0, () => this.#live(id, ready))
    world.loop.addTimer('sleep', delayMs, () => void this.#operator.whenUp(live))
  }

  #threw(party: Party, error: unknown): void {
    const { trace, faults } = this.#world
    const message = describeThrown(error)
    trace.record(party.lane, 'error', `throws ${message.split('\n')[0]}`)
    if (isExplained(error, faults, party.startMs - AFTERMATH_MS)) party.die()
    else this.#world.fail({ kind: 'service', message, error })
  }
}
