/** Where `node:net`, `node:tls`, `node:dns` and `node:http` turn to the simulated network. */
import dns from 'node:dns'
import http from 'node:http'
import net from 'node:net'
import tls from 'node:tls'
import { outside } from '../ambient/context.ts'
import { reportEscape } from '../ambient/escapes.ts'
import { type Call, invoke, isObject, type Patches, propertyOf } from '../ambient/patches.ts'
import type { Party } from '../party.ts'
import { patchFetch } from './fetch.ts'
import { listen } from './listening.ts'
import { networkOf, type Place } from './network.ts'
import type { Plug } from './socket.ts'

export function patchNetwork(patches: Patches): void {
  patches.replace(net.Socket.prototype, 'connect', ({ party, self, args }) => {
    if (!(self instanceof net.Socket) || self instanceof tls.TLSSocket)
      throw new Error(reportEscape(party, 'makes a real TLS socket'))
    // `net.connect()` passes on its arguments in an array.
    return connect(self, party, Array.isArray(args[0]) ? args[0] : args, 'connect').socket
  })
  patches.replace(tls, 'connect', ({ party, args }) => {
    const options = args.find(isObject)
    if (propertyOf(options, 'socket')) throw new Error(reportEscape(party, 'encrypts an open socket', 'tls.connect'))
    const socket = new net.Socket({ ...options })
    connect(socket, party, args, 'secureConnect').secure()
    return socket.setTimeout(Number(propertyOf(options, 'timeout') ?? 0))
  })
  patches.replace(net.Server.prototype, 'listen', ({ party, self, args }) =>
    self instanceof net.Server ? listen(self, party, args) : undefined,
  )
  patches.replace(dns, 'lookup', ({ party, args }) => lookUp(party, args))
  patches.replace(
    dns.promises,
    'lookup',
    ({ party, args }) =>
      new Promise((resolve, reject) => {
        const settle = (error: Error | null, found: unknown, family?: number): void =>
          error ? reject(error) : resolve(family === undefined ? found : { address: found, family })
        lookUp(party, [...args, settle])
      }),
  )
  patches.replace(http.Agent.prototype, 'getName', poolName)
  patches.replace(http.ServerResponse.prototype, '_storeHeader', storeHeader)
  patchFetch(patches)
}

function connect(socket: net.Socket, party: Party, args: readonly unknown[], event: string): Plug {
  const callback = args.at(-1)
  const place = placeOf(args)
  if (socket.destroyed) invoke(socket, '_undestroy')
  Reflect.deleteProperty(socket, 'write')
  if (typeof callback === 'function') socket.once(event, () => callback.call(socket))
  return networkOf(party.world).connect(socket, party, place)
}

function placeOf(args: readonly unknown[]): Place {
  const [first, second] = args
  const options = args.find(isObject)
  const path = typeof first === 'string' && Number.isNaN(Number(first)) ? first : propertyOf(options, 'path')
  if (typeof path === 'string' && path !== '') return { path }
  const port = Number(isObject(first) ? propertyOf(first, 'port') : first)
  if (!Number.isInteger(port) || port < 0 || port > 65_535)
    throw Object.assign(new RangeError(`Port should be >= 0 and < 65536. Received ${port}.`), {
      code: 'ERR_SOCKET_BAD_PORT',
    })
  return { host: String((typeof second === 'string' ? second : propertyOf(options, 'host')) || 'localhost'), port }
}

function lookUp(party: Party, args: readonly unknown[]): void {
  const callback = args.at(-1)
  if (typeof callback !== 'function') throw new TypeError('The "callback" argument must be of type function')
  const address = networkOf(party.world).lookUp(String(args[0] || 'localhost'))
  const results = propertyOf(args[1], 'all') ? [[{ address, family: 4 }]] : [address, 4]
  party.after(
    0,
    'a name server',
    () => (address instanceof Error ? callback(address) : callback(null, ...results)),
    'work',
  )
}

const agentsUsed = new WeakMap<Party, WeakSet<object>>()

/** An agent outlives runs and services, so it keeps each party's connections under names of their own, until it dies. */
function poolName({ party, self, args, real }: Call): string {
  const suffix = `:party ${party.serial}:`
  const agents = agentsUsed.get(party) ?? new WeakSet()
  agentsUsed.set(party, agents)
  if (self instanceof http.Agent && !agents.has(self)) {
    agents.add(self)
    party.onDeath(() => forgetPools(self, suffix))
  }
  return `${real(...args)}${suffix}`
}

function forgetPools(agent: http.Agent, suffix: string): void {
  for (const pool of [agent.sockets, agent.freeSockets, agent.requests]) {
    for (const [name, entries = []] of Object.entries(pool)) {
      if (!name.includes(suffix)) continue
      Reflect.deleteProperty(pool, name)
      const total = Number(propertyOf(agent, 'totalSocketCount'))
      if (pool !== agent.requests) Object.assign(agent, { totalSocketCount: total - entries.length })
    }
  }
}

/** Node caches the real date for this header, and clears the cache with a timer that must stay real. */
function storeHeader({ party, self, args, real }: Call): void {
  outside(() => real(...args))
  if (!(self instanceof http.ServerResponse) || !self.sendDate || self.hasHeader('date')) return
  const date = `\r\nDate: ${new Date(party.world.loop.nowMs()).toUTCString()}`
  Object.assign(self, { _header: String(propertyOf(self, '_header')).replace(/\r\nDate: [^\r]*/, date) })
}
