/** One run's network: one machine, on which every service listens, beside the database and the hosts. */
import { AsyncResource } from 'node:async_hooks'
import { type AddressInfo, Socket } from 'node:net'
import type { Resource } from '../../context/resource.ts'
import type { Party } from '../party.ts'
import type { World } from '../world.ts'
import { type Latency, type Route, systemError } from './connection.ts'
import { Plug } from './socket.ts'

export const DATABASE_HOST = 'database.test'
export const DATABASE_URL = `postgres://furlong@${DATABASE_HOST}:5432/furlong`
export const LOOPBACK = '127.0.0.1'

const LOCAL_NAME = /^(localhost\.?|.*\.localhost|127\.[\d.]+|0\.0\.0\.0|::1?|::ffff:127\.[\d.]+)$/
const FIRST_FREE_PORT = 40_000
const FREE_PORT_COUNT = 25_000
const LATENCIES = { database: [0.05, 0.5], local: [0.1, 2], host: [1, 30] } as const satisfies Record<string, Latency>

/** A port of a machine, or the path of a Unix socket. */
export type Place = { readonly host: string; readonly port: number } | { readonly path: string }

export interface Listener {
  readonly allowHalfOpen: boolean
  /** Who serves a connection that `callerLane` makes. */
  partyFor(callerLane: string): Party
  accept(plug: Plug): void
}

const networks = new WeakMap<World, Network>()

export function networkOf(world: World): Network {
  const network = networks.get(world) ?? new Network(world)
  networks.set(world, network)
  return network
}

export class Network {
  readonly #world: World
  /** By port or path. */
  readonly #local = new Map<number | string, { readonly listener: Listener; readonly scope: AsyncResource }>()
  /** By name. Each answers on every port. */
  readonly #machines = new Map<string, { readonly listener: Listener; readonly address: string }>()
  #portsGiven = 0

  constructor(world: World) {
    this.#world = world
  }

  addMachine(name: string, listener: Listener): void {
    // The block 198.18.0.0/15 is set aside for tests.
    const number = this.#machines.size + 1
    this.#machines.set(name.toLowerCase(), { listener, address: `198.18.${number >> 8}.${number & 255}` })
  }

  freePort(): number {
    const port = FIRST_FREE_PORT + (this.#portsGiven++ % FREE_PORT_COUNT)
    return this.#local.has(port) ? this.freePort() : port
  }

  /** Undefined if the port or path is taken. */
  listen(at: number | string, listener: Listener): Resource | undefined {
    if (this.#local.has(at)) return undefined
    const entry = { listener, scope: new AsyncResource('furlong') }
    this.#local.set(at, entry)
    return { release: (): void => void (this.#local.get(at) === entry && this.#local.delete(at)) }
  }

  /** The address of a name, or the error for one that the scenario has not declared. */
  lookUp(given: string): string | Error {
    const name = this.#nameOf(given)
    const address = this.#machines.get(name)?.address ?? (LOCAL_NAME.test(name) ? LOOPBACK : undefined)
    if (address !== undefined) return address
    const advice = `the simulation has no host "${name}". Declare it in the scenario: hosts: { '${name}': (request) => new Response() }`
    this.#world.warn({ kind: 'unknownHost', message: `A connection was refused, because ${advice}` })
    return Object.assign(systemError('ENOTFOUND', 'getaddrinfo', ` ${name}: ${advice}`), { hostname: name })
  }

  connect(socket: Socket, party: Party, place: Place): Plug {
    const name = 'path' in place ? place.path : this.#nameOf(place.host)
    const machine = 'path' in place ? undefined : this.#machines.get(name)
    const kind = name === DATABASE_HOST ? 'database' : machine === undefined ? 'local' : 'host'
    const port = 'path' in place ? 0 : place.port
    const peerName = kind === 'database' ? 'the database' : kind === 'host' || port === 0 ? name : `${name}:${port}`
    const route: Route = {
      description: `from ${party.lane} to ${peerName}`,
      latency: LATENCIES[kind],
      isToHost: kind === 'host',
      callerLane: party.lane,
    }
    const [local, remote] = [addressInfo(LOOPBACK, this.freePort()), addressInfo(machine?.address ?? LOOPBACK, port)]
    const caller = new Plug(socket, party, route, { local, remote }, peerName)
    Reflect.set(socket, 'connecting', true)
    const answer = (listener: Listener): void => {
      const server = listener.partyFor(party.lane)
      const accept = (): void => {
        const accepted = new Socket({ allowHalfOpen: listener.allowHalfOpen })
        const plug = new Plug(accepted, server, route, { local: remote, remote: local }, party.lane)
        plug.end.peer = caller.end
        caller.end.peer = plug.end
        if (caller.isSecure) plug.secure()
        caller.end.expect('accepted')
        listener.accept(plug)
      }
      server.attempt(accept)
    }
    const arrive = (): void => {
      if (caller.end.isClosed) return
      const found = 'path' in place ? LOOPBACK : this.lookUp(name)
      const entry = found === LOOPBACK ? this.#local.get('path' in place ? place.path : port) : undefined
      if (machine !== undefined) answer(machine.listener)
      else if (entry !== undefined) entry.scope.runInAsyncScope(() => answer(entry.listener))
      else caller.end.expect(found instanceof Error ? found : refusal(place))
    }
    if (!party.isDead) this.#world.loop.addTimer('work', route.latency[0], arrive)
    return caller
  }

  #nameOf(given: string): string {
    const name = given.toLowerCase().replace(/^\[|\]$/g, '')
    return [...this.#machines].find(([, { address }]) => address === name)?.[0] ?? name
  }
}

export function addressInfo(address: string, port: number): AddressInfo {
  return { address, family: address.includes(':') ? 'IPv6' : 'IPv4', port }
}

function refusal(place: Place): Error {
  if ('path' in place)
    return Object.assign(systemError('ECONNREFUSED', 'connect', ` ${place.path}`), { address: place.path })
  const error = systemError('ECONNREFUSED', 'connect', ` ${LOOPBACK}:${place.port}`)
  return Object.assign(error, { address: LOOPBACK, port: place.port })
}
