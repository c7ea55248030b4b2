/** Everything that happened in a run, in order. The digest, the story and the timeline are all made from it. */
import { createHash } from 'node:crypto'
import { crc32 } from 'node:zlib'
import type { ContextKind } from '../context/sql-error.ts'
import type { EventLoop } from './event-loop.ts'

export interface TraceEvent {
  /** Virtual, from the start of the run. */
  readonly timeMs: number
  /** `database`, `locks`, `storage`, `disk`, `client N`, `service N`, a host's name, or `actor N` for a session actor. */
  readonly lane: string
  /**
   * A context leaves its stack by `pop` if its work succeeded, and by `unwind` if not. An HTTP request is a `call` in
   * the lane of whoever serves it, and so is its `answer`.
   */
  readonly kind:
    | 'push'
    | 'pop'
    | 'unwind'
    | 'wait'
    | 'resume'
    | 'message'
    | 'io'
    | 'fault'
    | 'error'
    | 'note'
    | 'call'
    | 'answer'
  readonly text: string
  /** For `push`, `pop` and `unwind`. */
  readonly context?: ContextKind | undefined
  /** The lane that sent a `message` or made a `call`. */
  readonly from?: string | undefined
  /** Lines of text: a statement's parameters and the rows that it read and wrote, or the body of a request or answer. */
  readonly values?: readonly string[] | undefined
}

/** Past this many, the older half is forgotten, and lives on only in the digest. */
const MAX_EVENTS = 200_000

export class Trace {
  readonly events: TraceEvent[] = []
  /** Once a run has failed, taking it down is no part of its story. */
  isClosed = false
  readonly #loop: EventLoop
  #checksum = 0

  constructor(loop: EventLoop) {
    this.#loop = loop
  }

  get nowMs(): number {
    return this.#loop.monotonicMs()
  }

  record(lane: string, kind: TraceEvent['kind'], text: string, context?: ContextKind, from?: string): void {
    this.add({ timeMs: this.nowMs, lane, kind, text, context, from })
  }

  add(event: TraceEvent): void {
    this.#loop.noteActivity()
    if (this.isClosed) return
    this.events.push(event)
    if (this.events.length > MAX_EVENTS) this.mix(digestText(this.events.splice(0, MAX_EVENTS / 2)))
  }

  /** Leaves out an event that only repeats the last, as the reads of a scan do. */
  recordOnce(lane: string, kind: TraceEvent['kind'], text: string, from?: string): void {
    const last = this.events.at(-1)
    if (last?.text !== text || last.lane !== lane) this.record(lane, kind, text, undefined, from)
  }

  /** Makes the digest depend on something that is no event. */
  mix(data: Uint8Array | string): void {
    if (!this.isClosed) this.#checksum = crc32(data, this.#checksum)
  }

  digest(): string {
    return createHash('sha256')
      .update(`${this.#checksum}\n${digestText(this.events)}`)
      .digest('hex')
      .slice(0, 16)
  }
}

/** Without values, which only a run that someone will read gathers. */
function digestText(events: readonly TraceEvent[]): string {
  return events.map(({ timeMs, lane, kind, text }) => `${timeMs.toFixed(3)} ${lane} ${kind} ${text}`).join('\n')
}
