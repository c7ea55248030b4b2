/** A transaction's LISTEN, UNLISTEN and NOTIFY, which take effect only when it commits. */
import { MAX_OUTBOX_BYTES, MAX_PAYLOAD_BYTES } from '../../context/limits.ts'
import { sqlError } from '../../context/sql-error.ts'
import type { ChannelCommand } from '../../sql/bind/command.ts'
import { MAX_NAME_BYTES } from '../../sql/catalog/names.ts'
import { type Channels, type Inbox, sizeOf } from './channels.ts'

export function checkChannel(channel: string): void {
  if (channel === '') throw sqlError('invalid_parameter_value', 'channel name cannot be empty')
  if (Buffer.byteLength(channel) > MAX_NAME_BYTES) throw sqlError('invalid_parameter_value', 'channel name too long')
}

/** The transaction's state says how many commands count, so a rollback needs to tell the outbox nothing. */
export class Outbox {
  readonly #commands: ChannelCommand[] = []
  /** As in PostgreSQL, a transaction sends the same notification once. */
  readonly #notified = new Set<string>()
  #bytes = 0

  /** Puts a command after the first `count`, and gives the new count. */
  add(command: ChannelCommand, count: number): number {
    this.#truncate(count)
    if (command.kind === 'notify') {
      checkChannel(command.channel)
      if (Buffer.byteLength(command.payload) > MAX_PAYLOAD_BYTES) {
        throw sqlError('invalid_parameter_value', 'payload string too long')
      }
      if (this.#notified.has(keyOf(command))) return count
    }
    if (this.#bytes + bytesOf(command) > MAX_OUTBOX_BYTES) {
      throw sqlError(
        'program_limit_exceeded',
        `a transaction can send ${MAX_OUTBOX_BYTES / 2 ** 20} MiB of notifications`,
      )
    }
    this.#bytes += bytesOf(command)
    if (command.kind === 'notify') this.#notified.add(keyOf(command))
    return this.#commands.push(command)
  }

  /** A session hears its own notifications on any channel that it listens to once the transaction is over. */
  deliver(count: number, sessionId: number, inbox: Inbox | undefined, channels: Channels): void {
    this.#truncate(count)
    for (const command of this.#commands) {
      if (command.kind === 'listen') inbox?.listen(command.channel)
      else if (command.kind === 'unlisten') inbox?.unlisten(command.channel)
    }
    for (const command of this.#commands) {
      if (command.kind === 'notify') channels.publish({ channel: command.channel, payload: command.payload, sessionId })
    }
  }

  #truncate(count: number): void {
    for (const command of this.#commands.splice(count)) {
      this.#bytes -= bytesOf(command)
      if (command.kind === 'notify') this.#notified.delete(keyOf(command))
    }
  }
}

function keyOf({ channel, payload }: ChannelCommand & { readonly kind: 'notify' }): string {
  return `${channel}\0${payload}`
}

function bytesOf(command: ChannelCommand): number {
  return sizeOf(command.channel ?? '', command.kind === 'notify' ? command.payload : '')
}
