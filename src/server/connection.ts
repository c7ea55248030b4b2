/**
 * A client that has logged in, and its session. Messages come in groups: one simple query, or extended messages up
 * to a Sync. An error skips the rest of its group, and every group ends with the client being told that it may go on.
 */
import { type Inbox, type SessionActor, type Settings, sessionClosedError, watchSession } from '../actors/index.ts'
import { ask } from '../client/route.ts'
import { isAtLeast } from '../context/severity.ts'
import { type SqlError, toSqlError } from '../context/sql-error.ts'
import type { Task } from '../context/task.ts'
import { Conversation } from './conversation.ts'
import { endImplicitBlock } from './implicit-block.ts'
import { MessageRequest } from './message-request.ts'
import { BACKEND, writeError, writeNotification } from './protocol/backend.ts'
import type { Frame } from './protocol/framer.ts'
import { FRONTEND } from './protocol/frontend.ts'
import { reportSettings } from './session-settings.ts'
import type { Wire } from './wire.ts'

export class Connection {
  readonly id: number
  readonly #actor: SessionActor
  readonly #wire: Wire
  readonly #inbox: Inbox
  readonly #conversation: Conversation
  #group: 'none' | 'open' | 'failed' = 'none'
  #reportedSettings: Settings | undefined

  constructor(actor: SessionActor, settings: Settings, wire: Wire) {
    actor.session.startWith(settings)
    this.id = actor.session.id
    this.#actor = actor
    this.#wire = wire
    this.#inbox = watchSession(actor, () => wire.changed.ring())
    this.#conversation = new Conversation(actor.session, actor.backend, wire)
  }

  /** Settles once the session is unwound. It rejects with the reason if that was not the client's wish. */
  async run(): Promise<void> {
    void this.#wire.closed.then(() => this.end(sessionClosedError()))
    try {
      this.#announceReady()
      for (let frame = await this.#receive(); frame.type !== FRONTEND.terminate; frame = await this.#receive()) {
        await this.#handle(frame)
      }
    } finally {
      await this.end(sessionClosedError())
    }
  }

  cancel(): void {
    this.#actor.send({ type: 'cancel' })
  }

  end(error: SqlError): Promise<void> {
    return new Promise((reply) => this.#actor.send({ type: 'close', error, isLogged: false, reply }))
  }

  async #receive(): Promise<Frame> {
    const wire = this.#wire
    const { scheduler } = this.#actor.session.host
    if (scheduler.sliceExpired()) await new Promise<void>((resume) => scheduler.defer(resume))
    for (;;) {
      this.#requireSession()
      if (this.#group === 'none' && this.#writeNotifications()) wire.flush()
      const frame = wire.isCongested ? undefined : wire.take()
      if (frame !== undefined) return frame
      await wire.changed.next()
    }
  }

  #requireSession(): void {
    const { lifecycle, failure } = this.#actor.session
    if (lifecycle.isClosed || !this.#wire.isOpen) throw failure ?? sessionClosedError()
  }

  async #handle(frame: Frame): Promise<void> {
    switch (frame.type) {
      case FRONTEND.sync:
        return this.#endGroup()
      case FRONTEND.flush:
        return this.#wire.flush()
      // The rest of a COPY that has failed.
      case FRONTEND.copyData:
      case FRONTEND.copyDone:
      case FRONTEND.copyFail:
        return
    }
    if (this.#group === 'failed') return
    this.#group = 'open'
    const isLast = frame.type === FRONTEND.execute && (await this.#nextType()) === FRONTEND.sync
    const isPreparatory = frame.type !== FRONTEND.query && frame.type !== FRONTEND.execute
    await this.#perform(() => this.#conversation.answer(frame, isLast), isPreparatory)
    if (frame.type === FRONTEND.query || frame.type === FRONTEND.functionCall) await this.#endGroup()
    else this.#wire.flushIfFull()
  }

  /**
   * A statement that is alone in its group needs no implicit block, and only the next message can tell. Waiting for
   * it costs nothing, since a client must send Sync or Flush before it may expect an answer.
   */
  async #nextType(): Promise<string> {
    for (;;) {
      const type = this.#wire.peek()
      if (type !== undefined) return type
      await this.#wire.changed.next()
      this.#requireSession()
    }
  }

  async #perform(work: () => Task<void>, isPreparatory = false): Promise<void> {
    try {
      this.#requireSession()
      await ask<void>(this.#actor, (reply) => new MessageRequest(work, isPreparatory, reply))
    } catch (thrown) {
      const error = toSqlError(thrown)
      if (isAtLeast(error.severity, 'session') || !this.#wire.isOpen) throw error
      this.#group = 'failed'
      writeError(this.#wire.output, error, 'ERROR')
      this.#wire.flush()
    }
  }

  async #endGroup(): Promise<void> {
    const { session } = this.#actor
    const outcome = this.#group === 'failed' ? 'rollback' : 'commit'
    if (session.isInImplicitBlock) await this.#perform(() => endImplicitBlock(session, this.#actor.backend, outcome))
    this.#requireSession()
    if (!session.lifecycle.isInBlock) this.#conversation.closePortals()
    this.#group = 'none'
    this.#announceReady()
  }

  #announceReady(): void {
    const { settings, lifecycle } = this.#actor.session
    const { output } = this.#wire
    reportSettings(output, settings, this.#reportedSettings)
    this.#reportedSettings = settings
    this.#writeNotifications()
    const status = lifecycle.isFailed ? 'E' : lifecycle.isInBlock ? 'T' : 'I'
    output.begin(BACKEND.ready).text(status).end()
    this.#wire.flush()
  }

  /** They wait in the inbox during a transaction, and while the client is not reading. True if any was written. */
  #writeNotifications(): boolean {
    let hasWritten = false
    while (!this.#actor.session.isInTransaction && !this.#wire.isCongested) {
      const notification = this.#inbox.take()
      if (notification === undefined) break
      writeNotification(this.#wire.output, notification)
      this.#wire.flushIfFull()
      hasWritten = true
    }
    return hasWritten
  }
}
