/** COPY FROM STDIN and COPY TO STDOUT, as messages. */
import type { CopyChannel } from '../actors/index.ts'
import { sqlError } from '../context/sql-error.ts'
import type { Task } from '../context/task.ts'
import { BACKEND } from './protocol/backend.ts'
import { brokenProtocol } from './protocol/framer.ts'
import { FRONTEND } from './protocol/frontend.ts'
import { MessageReader } from './protocol/message-reader.ts'
import type { Wire } from './wire.ts'

const TEXT_FORMAT = 0

export class WireCopy implements CopyChannel {
  readonly #wire: Wire
  #direction: 'in' | 'out' | undefined

  constructor(wire: Wire) {
    this.#wire = wire
  }

  /** Whether data has begun to flow. */
  get hasStarted(): boolean {
    return this.#direction !== undefined
  }

  receive(columnCount: number): () => Task<Uint8Array | undefined> {
    this.#start('in', columnCount)
    this.#wire.flush()
    return () => this.#nextPiece()
  }

  send(columnCount: number): (lines: string[]) => Task<void> {
    this.#start('out', columnCount)
    return (lines) => this.#sendLines(lines)
  }

  finish(): void {
    if (this.#direction === 'out') this.#wire.output.begin(BACKEND.copyDone).end()
  }

  #start(direction: 'in' | 'out', columnCount: number): void {
    const { output } = this.#wire
    this.#direction = direction
    output
      .begin(direction === 'in' ? BACKEND.copyIn : BACKEND.copyOut)
      .byte(TEXT_FORMAT)
      .int16(columnCount)
    for (let column = 0; column < columnCount; column++) output.int16(TEXT_FORMAT)
    output.end()
  }

  *#nextPiece(): Task<Uint8Array | undefined> {
    const { type, body } = yield* this.#wire.receive()
    switch (type) {
      case FRONTEND.copyData:
        return body
      case FRONTEND.copyDone:
        return undefined
      // A client may have sent these before it knew that the statement was a COPY.
      case FRONTEND.flush:
      case FRONTEND.sync:
        return new Uint8Array()
      case FRONTEND.copyFail:
        throw sqlError('query_canceled', `COPY from stdin failed: ${new MessageReader(body).string()}`)
      default:
        throw brokenProtocol(`unexpected message type ${type.charCodeAt(0)} during COPY from stdin`)
    }
  }

  *#sendLines(lines: readonly string[]): Task<void> {
    const wire = this.#wire
    for (const line of lines) {
      wire.output.begin(BACKEND.copyData).text(line).end()
      if (wire.flushIfFull()) yield* wire.room()
    }
  }
}
