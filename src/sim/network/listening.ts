/** `server.listen()` on the simulated network. */
import http from 'node:http'
import type { Server } from 'node:net'
import tls from 'node:tls'
import { isObject, propertyOf } from '../ambient/patches.ts'
import type { Party } from '../party.ts'
import { systemError } from './connection.ts'
import { traceExchange } from './http-trace.ts'
import { addressInfo, LOOPBACK, networkOf } from './network.ts'
import type { Plug } from './socket.ts'

export function listen(server: Server, party: Party, args: readonly unknown[]): Server {
  const [first, second] = args
  const callback = args.at(-1)
  if (server.listening)
    throw Object.assign(new Error('The server is listening already'), { code: 'ERR_SERVER_ALREADY_LISTEN' })
  if (party.isDead) return server
  if (typeof callback === 'function') server.once('listening', () => callback.call(server))
  const given = isObject(first) ? (propertyOf(first, 'port') ?? propertyOf(first, 'path')) : first
  const host = isObject(first) ? propertyOf(first, 'host') : second
  const network = networkOf(party.world)
  const at = typeof given === 'string' && Number.isNaN(Number(given)) ? given : Number(given) || network.freePort()
  const hold = network.listen(at, {
    allowHalfOpen: propertyOf(server, 'allowHalfOpen') === true || server instanceof tls.Server,
    partyFor: () => party,
    accept: (plug) => accept(server, plug),
  })
  if (hold === undefined) {
    const error = systemError(
      'EADDRINUSE',
      'listen',
      `: address already in use ${at}. The services of a run share one machine`,
    )
    party.after(0, 'its port', () => server.emit('error', Object.assign(error, { port: at })), 'work')
    return server
  }
  const ending = party.onDeath(() => close())
  const close = (): void => {
    hold.release()
    ending.release()
    // A server that is made at the top of a module listens again in the service's next life.
    Object.assign(server, { _handle: null })
    server.off('request', traceExchange)
  }
  const address = typeof host !== 'string' || host === '' ? '::' : /^[\d.]+$|:/.test(host) ? host : LOOPBACK
  const getsockname = (out: object): void => void Object.assign(out, addressInfo(address, Number(at)))
  const handle = { close, ref(): void {}, unref(): void {}, ...(typeof at === 'number' && { getsockname }) }
  Object.assign(server, { _handle: handle }, typeof at === 'string' && { _pipeName: at })
  if (server instanceof http.Server || server instanceof tls.Server) server.prependListener('request', traceExchange)
  party.onListening?.()
  party.after(0, 'its port', () => server.listening && server.emit('listening'), 'work')
  return server
}

function accept(server: Server, { socket }: Plug): void {
  // Node's own `close()` waits for this count to come down, and each socket lowers it as it closes.
  Object.assign(server, { _connections: Number(propertyOf(server, '_connections')) + 1 })
  Object.assign(socket, { server, _server: server })
  if (propertyOf(server, 'pauseOnConnect') === true) socket.pause()
  server.emit(server instanceof tls.Server ? 'secureConnection' : 'connection', socket)
}
