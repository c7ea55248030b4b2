/**
 * One client's socket, with back-pressure both ways: reading stops while messages wait for their turn, and whoever
 * writes is told to wait while the client is not reading.
 */
import type { Socket } from 'node:net'
import { type SecureContext, TLSSocket } from 'node:tls'
import { Bell } from '../context/bell.ts'
import { type Task, waitFor } from '../context/task.ts'
import type { Clock } from '../host/host.ts'
import { brokenProtocol, type Frame, Framer } from './protocol/framer.ts'
import { MessageWriter } from './protocol/message-writer.ts'

const READ_AHEAD_BYTES = 256 * 1024
const FLUSH_BYTES = 64 * 1024
/** How long a client that is being sent away gets to read why. */
const LINGER_MS = 1000

export class Wire {
  readonly output = new MessageWriter()
  /** Rings when bytes arrive, when there is room to write again, and when the socket closes. */
  readonly changed = new Bell()
  /** Resolves once the socket is gone. */
  readonly closed: Promise<void>
  readonly #framer = new Framer()
  readonly #maxMessageBytes: number
  #socket: Socket
  #isOpen = true

  constructor(socket: Socket, maxMessageBytes: number) {
    this.#maxMessageBytes = maxMessageBytes
    this.#socket = socket
    this.closed = new Promise((resolve) => socket.once('close', () => resolve()))
    this.#watch(socket)
  }

  get isOpen(): boolean {
    return this.#isOpen
  }

  get isEncrypted(): boolean {
    return this.#socket instanceof TLSSocket
  }

  get isCongested(): boolean {
    return this.#socket.writableLength > FLUSH_BYTES
  }

  /** The type of the next message, as soon as its first byte is here. */
  peek(): string | undefined {
    return this.#framer.nextType ?? this.#readMore()
  }

  take(limitBytes: number = this.#maxMessageBytes, hasType = true): Frame | undefined {
    return this.#framer.take(hasType, limitBytes) ?? this.#readMore()
  }

  flush(): void {
    if (this.output.readyBytes > 0) this.send(this.output.take())
  }

  /** Flushes once enough has gathered. True if the writer should now wait for `room`. */
  flushIfFull(): boolean {
    if (this.output.readyBytes < FLUSH_BYTES) return false
    this.flush()
    return this.isCongested
  }

  /** Goes past `output`, so flush that first. */
  send(bytes: Uint8Array | string): void {
    if (this.#isOpen) this.#socket.write(bytes)
  }

  /** A socket that closes ends its session, and that interrupts these waits. */
  *room(): Task<void> {
    while (this.isCongested && this.#isOpen) yield* waitFor(this.changed.next(), 'the client to read', true)
  }

  *receive(): Task<Frame> {
    for (;;) {
      const frame = this.take()
      if (frame !== undefined) return frame
      yield* waitFor(this.changed.next(), 'the client to write', true)
    }
  }

  encrypt(secureContext: SecureContext): void {
    // Bytes sent before the handshake could have been put there by anyone.
    if (this.#framer.bufferedBytes > 0) throw brokenProtocol('received unencrypted data after SSL request')
    this.send('S')
    this.#socket.removeAllListeners('data')
    this.#socket = new TLSSocket(this.#socket, { isServer: true, secureContext })
    this.#watch(this.#socket)
  }

  /** Sends what is ready and says goodbye. Closing at once could reset the connection before the client has read it. */
  close(clock: Clock): void {
    this.flush()
    this.#stop()
    this.#socket.end().resume()
    const timer = clock.setTimer(LINGER_MS, () => this.destroy())
    void this.closed.then(() => timer.release())
  }

  destroy(): void {
    this.#stop()
    this.#socket.destroy()
  }

  #watch(socket: Socket): void {
    socket.on('data', (chunk: Buffer) => {
      if (!this.#isOpen) return
      this.#framer.push(chunk)
      if (this.#framer.bufferedBytes > READ_AHEAD_BYTES) socket.pause()
      this.changed.ring()
    })
    socket.on('drain', () => this.changed.ring())
    for (const ending of ['end', 'error', 'close']) socket.on(ending, () => this.destroy())
  }

  #readMore(): undefined {
    if (this.#socket.isPaused()) this.#socket.resume()
  }

  #stop(): void {
    this.#isOpen = false
    this.changed.ring()
  }
}
