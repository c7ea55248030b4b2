/**
 * Puts one of Node's own sockets on a simulated connection. It gets no system handle: the few methods through which a
 * socket reaches its handle are replaced on that one object, and the rest of `node:net` and `node:http` runs as it is.
 */
import { AsyncResource } from 'node:async_hooks'
import { type AddressInfo, Socket } from 'node:net'
import { CallSite } from '../ambient/call-site.ts'
import { invoke } from '../ambient/patches.ts'
import { currentParty, type Party } from '../party.ts'
import { ESCAPE_ADVICE } from '../world.ts'
import { End, type Route, type Segment } from './connection.ts'

type Done = (error?: Error | null) => void

export interface Addresses {
  readonly local: AddressInfo
  readonly remote: AddressInfo
}

const plugs = new WeakMap<object, Plug>()

/** Undefined for a socket that is not simulated. */
export function plugOf(socket: object): Plug | undefined {
  return plugs.get(socket)
}

export class Plug {
  readonly socket: Socket
  readonly end: End
  isSecure = false
  readonly #scope = new AsyncResource('furlong')
  readonly #awaited: string
  #bytesRead = 0
  #bytesWritten = 0
  #hasFinished = false

  constructor(socket: Socket, party: Party, route: Route, addresses: Addresses, peerName: string) {
    this.socket = socket
    this.#awaited = peerName
    this.end = new End(party, route, (segment) =>
      this.#scope.runInAsyncScope(() => party.wake(this.#awaited, () => this.#receive(segment))),
    )
    plugs.set(socket, this)
    Object.assign(socket, {
      _read: (): void => this.end.setFull(false),
      _write: (chunk: string | Uint8Array, encoding: BufferEncoding, done: Done): void =>
        this.#write([bytesOf(chunk, encoding)], done),
      _writev: (pieces: { chunk: string | Uint8Array; encoding: BufferEncoding }[], done: Done): void =>
        this.#write(
          pieces.map(({ chunk, encoding }) => bytesOf(chunk, encoding)),
          done,
        ),
      _final: (done: Done): void => this.#finish(done),
      _destroy: (error: Error | null, done: Done): void => this.#destroy(error, done),
      _getsockname: (): AddressInfo => addresses.local,
      _getpeername: (): AddressInfo => addresses.remote,
      ref: (): Socket => socket,
      unref: (): Socket => socket,
      resetAndDestroy: (): Socket => {
        this.end.reset()
        return socket.destroy()
      },
    })
    Object.defineProperties(socket, {
      pending: { configurable: true, get: (): boolean => socket.connecting },
      bytesRead: { configurable: true, get: (): number => this.#bytesRead },
      _bytesDispatched: { configurable: true, get: (): number => this.#bytesWritten },
    })
  }

  /** Nothing is encrypted, and no certificate is asked for. The socket only looks like one of `node:tls`. */
  secure(): void {
    this.isSecure = true
    Object.assign(this.socket, {
      encrypted: true,
      authorized: true,
      alpnProtocol: 'http/1.1',
      getPeerCertificate: (): object => ({}),
      getProtocol: (): string => 'TLSv1.3',
      getSession: (): undefined => undefined,
      isSessionReused: (): boolean => false,
      disableRenegotiation(): void {},
    })
  }

  #receive(segment: Segment): void {
    const { socket } = this
    invoke(socket, '_unrefTimer')
    if (segment instanceof Error) socket.destroy(segment)
    else if (segment === 'accepted') {
      Reflect.set(socket, 'connecting', false)
      for (const event of ['connect', 'ready', ...(this.isSecure ? ['secureConnect'] : [])]) socket.emit(event)
      if (!socket.isPaused()) socket.read(0)
    } else if (segment === 'finished') {
      socket.push(null)
      socket.read(0)
    } else this.#take(Buffer.concat(segment))
  }

  #take(bytes: Buffer): void {
    this.#bytesRead += bytes.length
    const [buffer, onRead] = ['kBuffer', 'kBufferCb'].map((name) => hiddenProperty(this.socket, name))
    if (typeof onRead !== 'function') this.end.setFull(!this.socket.push(bytes))
    // The option `onread` takes the place of the stream.
    else if (!(buffer instanceof Uint8Array)) onRead.call(this.socket, bytes.length, bytes)
    else
      for (let at = 0; at < bytes.length; at += buffer.length)
        onRead.call(this.socket, bytes.copy(buffer, 0, at), buffer)
  }

  #write(chunks: Buffer[], done: Done): void {
    const { socket, end } = this
    if (end.party.isDead) refuseHeirloom(end.party)
    else if (socket.connecting) socket.once('connect', () => this.#write(chunks, done))
    else {
      invoke(socket, '_unrefTimer')
      for (const { length } of chunks) this.#bytesWritten += length
      end.write(chunks, done)
    }
  }

  #finish(done: Done): void {
    if (this.socket.connecting) this.socket.once('connect', () => this.#finish(done))
    else {
      this.#hasFinished = true
      this.end.finish()
      done()
    }
  }

  #destroy(error: Error | null, done: Done): void {
    this.end.close(this.#hasFinished)
    Socket.prototype._destroy.call(this.socket, error, done)
  }
}

/** A connection dies with whoever opened it, so a pool that outlives them would wait on it for ever. */
function refuseHeirloom(owner: Party): void {
  const heir = currentParty()
  if (heir === undefined || heir.isDead || heir.role === 'engine' || owner.role === 'engine') return
  const when = owner.world === heir.world ? 'before it died' : 'in another run'
  const what = `${new CallSite().describe('socket.write')} uses a connection that ${owner.lane} opened ${when}`
  heir.world.fail({ kind: 'escape', message: `${heir.title} escaped the simulation: ${what}. ${ESCAPE_ADVICE}` })
}

/** Always a copy, since the writer may use its buffer again. */
function bytesOf(chunk: string | Uint8Array, encoding: BufferEncoding): Buffer {
  return typeof chunk === 'string' ? Buffer.from(chunk, encoding) : Buffer.from(chunk)
}

const hiddenKeys = new Map<string, symbol | undefined>()

function hiddenProperty(socket: Socket, name: string): unknown {
  if (!hiddenKeys.has(name)) {
    hiddenKeys.set(
      name,
      Object.getOwnPropertySymbols(socket).find(({ description }) => description === name),
    )
  }
  const key = hiddenKeys.get(name)
  return key && Reflect.get(socket, key)
}
