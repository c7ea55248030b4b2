/** Who listens to what. Commits publish here in the step that makes their rows visible, and so in commit order. */
import { MAX_INBOX_BYTES } from '../../context/limits.ts'
import type { Resource } from '../../context/resource.ts'
import { type SqlError, sqlError } from '../../context/sql-error.ts'
import { LinkedList } from '../shared/linked-list.ts'

export interface Notification {
  readonly channel: string
  readonly payload: string
  /** The session that sent it. */
  readonly sessionId: number
}

/** Both are called in the middle of a commit, so they must only arrange for something to happen later. */
export interface InboxReader {
  arrived(): void
  overflowed(error: SqlError): void
}

const OVERHEAD_BYTES = 64

export function sizeOf(channel: string, payload: string): number {
  return OVERHEAD_BYTES + channel.length + payload.length
}

export class Channels {
  readonly #listeners = new Map<string, Set<Inbox>>()

  publish(notification: Notification): void {
    for (const inbox of this.#listeners.get(notification.channel) ?? []) inbox.add(notification)
  }

  join(channel: string, inbox: Inbox): void {
    this.#listeners.set(channel, (this.#listeners.get(channel) ?? new Set()).add(inbox))
  }

  leave(channel: string, inbox: Inbox): void {
    const inboxes = this.#listeners.get(channel)
    if (inboxes?.delete(inbox) && inboxes.size === 0) this.#listeners.delete(channel)
  }
}

/** One listener's unread notifications. One that falls too far behind is cut off, so no writer ever waits for it. */
export class Inbox implements Resource {
  readonly #channels: Channels
  readonly #reader: InboxReader
  readonly #joined = new Set<string>()
  #unread = new LinkedList<Notification>()
  #unreadBytes = 0

  constructor(channels: Channels, reader: InboxReader) {
    this.#channels = channels
    this.#reader = reader
  }

  get channels(): string[] {
    return [...this.#joined]
  }

  listen(channel: string): void {
    this.#joined.add(channel)
    this.#channels.join(channel, this)
  }

  /** Undefined leaves every channel. */
  unlisten(channel: string | undefined): void {
    for (const name of channel === undefined ? this.#joined : [channel]) {
      this.#joined.delete(name)
      this.#channels.leave(name, this)
    }
  }

  add(notification: Notification): void {
    this.#unread.append(notification)
    this.#unreadBytes += sizeOf(notification.channel, notification.payload)
    if (this.#unreadBytes <= MAX_INBOX_BYTES) this.#reader.arrived()
    else this.#overflow()
  }

  take(): Notification | undefined {
    const { first } = this.#unread
    if (first === undefined) return undefined
    this.#unread.remove(first)
    this.#unreadBytes -= sizeOf(first.value.channel, first.value.payload)
    return first.value
  }

  release(): void {
    this.unlisten(undefined)
    this.#unread = new LinkedList()
    this.#unreadBytes = 0
  }

  #overflow(): void {
    this.release()
    const error = sqlError(
      'program_limit_exceeded',
      `the listener fell more than ${MAX_INBOX_BYTES / 2 ** 20} MiB of notifications behind`,
      { hint: 'Listen again, and read what was missed from the tables.' },
    )
    error.severity = 'session'
    this.#reader.overflowed(error)
  }
}
