/**
 * A simulated TCP connection, as two ends. What one sends reaches the other in order, after a delay, in a step of its
 * own. Each segment is a point at which the connection can be held up or reset.
 */
import type { Resource } from '../../context/resource.ts'
import type { Party } from '../party.ts'

/** Bytes, or else a change of the connection's state. */
export type Segment = Buffer[] | 'accepted' | 'finished' | Error

/** The shortest and longest time that a segment takes, in milliseconds. */
export type Latency = readonly [number, number]

/** How much likelier a fault is on a connection to a host, since few segments go there and many to the database. */
const WEIGHT_OF_HOSTS = 4

export interface Route {
  /** As in "from service 0 to the database". */
  readonly description: string
  readonly latency: Latency
  readonly isToHost: boolean
  readonly callerLane: string
}

export function systemError(code: string, syscall: string, detail = ''): Error {
  return Object.assign(new Error(`${syscall} ${code}${detail}`), { code, syscall })
}

export class End {
  readonly party: Party
  readonly route: Route
  /** Set once the connection has been accepted. */
  peer: End | undefined
  isClosed = false
  /** For a story: the bytes that went each way last. */
  lastSent: readonly Buffer[] = []
  lastReceived: readonly Buffer[] = []
  readonly #receive: (segment: Segment) => void
  readonly #ending: Resource
  /** On their way to this end, oldest first. */
  readonly #arriving: Segment[] = []
  #lastDueMs = 0
  #lastSendStep = -1
  #isFull = false
  #onRoom: (() => void) | undefined

  /** `receive` is called at the start of a step, and must wake the party. */
  constructor(party: Party, route: Route, receive: (segment: Segment) => void) {
    this.party = party
    this.route = route
    this.#receive = receive
    this.#ending = party.onDeath(() => this.reset())
  }

  /** Calls `then` as soon as the other end has room for more. */
  write(chunks: Buffer[], then: () => void): void {
    const { peer } = this
    const { steps } = this.party.world.loop
    if (peer !== undefined && !this.isClosed) {
      const open = this.#lastSendStep === steps ? peer.#arriving.at(-1) : undefined
      this.#lastSendStep = steps
      this.lastSent = Array.isArray(open) ? open : chunks
      if (Array.isArray(open)) open.push(...chunks)
      else peer.expect(chunks, this.#mayDelay())
    }
    if (peer === undefined || !peer.#isFull) then()
    else peer.#onRoom = (): void => void this.party.after(0, 'room to write', then, 'work')
  }

  setFull(isFull: boolean): void {
    this.#isFull = isFull
    if (isFull) return
    this.#onRoom?.()
    this.#onRoom = undefined
  }

  finish(): void {
    if (!this.isClosed) this.peer?.expect('finished')
  }

  close(hasFinished: boolean): void {
    if (!hasFinished) this.finish()
    this.#leave()
  }

  reset(afterMs = 0): void {
    if (!this.isClosed) this.peer?.expect(systemError('ECONNRESET', 'read'), afterMs)
    this.#leave()
  }

  /** Puts a segment on its way to this end. */
  expect(segment: Segment, extraMs = 0): void {
    const { world } = this.party
    if (world.trace.isClosed) return
    const nowMs = world.loop.monotonicMs()
    const latencyMs = world.sharedDice('network').spread(...this.route.latency)
    this.#lastDueMs = Math.max(this.#lastDueMs, nowMs + latencyMs + extraMs)
    if (extraMs > 0) world.troubledUntilMs = Math.max(world.troubledUntilMs, this.#lastDueMs)
    this.#arriving.push(segment)
    world.loop.addTimer('work', this.#lastDueMs - nowMs, () => this.#arrive(), this.party.role === 'client')
  }

  #leave(): void {
    this.isClosed = true
    this.#ending.release()
    this.setFull(false)
  }

  #arrive(): void {
    const segment = this.#arriving.shift()
    if (segment === undefined) return
    if (this.isClosed) {
      if (Array.isArray(segment) && !this.peer?.isClosed) this.peer?.expect(systemError('ECONNRESET', 'read'))
      return
    }
    const strike = Array.isArray(segment) ? this.party.world.faults.at('connectionReset', this.#weight) : undefined
    if (strike === undefined) {
      if (Array.isArray(segment)) this.lastReceived = segment
      this.#receive(segment)
      return
    }
    const lost = this.party.lane === this.route.callerLane && this.party.role !== 'engine' ? 'an answer' : 'a request'
    strike.report(this.route.callerLane, `the connection ${this.route.description} is reset, and ${lost} is lost`)
    this.reset()
    this.#receive(systemError('ECONNRESET', 'read'))
  }

  get #weight(): number {
    return this.route.isToHost ? WEIGHT_OF_HOSTS : 1
  }

  #mayDelay(): number {
    const strike = this.party.world.faults.at('networkDelay', this.#weight)
    if (strike === undefined) return 0
    const delayMs = strike.dice.chance(0.5) ? strike.dice.spread(5, 1000) : strike.dice.spread(1000, 15_000)
    strike.report(this.route.callerLane, `the connection ${this.route.description} stalls for ${delayMs.toFixed(0)} ms`)
    return delayMs
  }
}
