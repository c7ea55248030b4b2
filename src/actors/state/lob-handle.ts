/**
 * A private copy of a large object. Its operations run in the order they were made, but outside its
 * session's queue: a statement that is consuming the handle's stream, or a routine that is awaiting
 * it, would otherwise wait for itself.
 */

import type { Resource } from '../../context/resource.ts'
import { copyOf, type SqlError, sqlError, toSqlError } from '../../context/sql-error.ts'
import { PAUSE, type Task } from '../../context/task.ts'
import type { Clock, Scheduler } from '../../host/host.ts'
import { TaskRunner } from '../../host/task-runner.ts'
import { LobEditor } from '../../sql/types/lob/editor.ts'
import type { Piece } from '../../sql/types/lob/intake.ts'
import { Intake, lobOf } from '../../sql/types/lob/intake.ts'
import type { LobKind } from '../../sql/types/lob/services.ts'
import { Draft } from '../../store/lob/draft.ts'
import type { LobStore } from '../../store/lob/lob-store.ts'
import type { Lob } from '../../store/lob/node.ts'
import { type CallLimits, canceledError, timeoutError, watchSignal } from '../shared/abort.ts'

export type LobWork<T> = (editor: LobEditor) => Task<T>

/** What the handles of one database share. */
export interface LobSupplies {
  readonly store: LobStore
  readonly clock: Clock
  readonly scheduler: Scheduler
  /** How many handles its sessions have made. */
  handleCount: number
  /** Makes the object that the application gets for a handle. */
  expose(handle: LobHandle): object
  lend(kind: LobKind, value: Lob): LentLob
}

/** A copy that belongs to no transaction. It lasts until it is released, or goes unread for too long. */
export interface LentLob extends Resource {
  readonly handle: LobHandle
  noteRead(): void
}

/** The large objects of one session. */
export interface LobHome {
  open(kind: LobKind, value: Lob, lineage?: number): LobHandle
  noteActivity(): void
}

/** A handle's place in a session. */
interface Attachment extends Resource {
  readonly lobs: LobHome
  readonly lineage: number
}

interface OpenStream {
  destroy(error: Error): void
}

const NO_LOCATOR = -1

/** The handle behind each object that the application has been given. */
const handles = new WeakMap<object, LobHandle>()

export function handleBehind(object: unknown): LobHandle | undefined {
  return typeof object === 'object' && object !== null ? handles.get(object) : undefined
}

export class LobHandle {
  readonly kind: LobKind
  /** Its place in a session. Without one it is detached, or has ended. */
  attachment: Attachment | undefined
  locator: number = NO_LOCATOR
  /** Whether it goes to the caller, and so is detached if its statement's transaction ends with the statement. */
  isResult = false
  readonly #supplies: LobSupplies
  readonly #draft: Draft
  #endError: (() => SqlError) | undefined
  #streams: Set<OpenStream> | undefined
  #runner: Pick<TaskRunner<unknown>, 'interrupt'> | undefined
  #pendingCount = 0
  #lastOperation: Promise<unknown> | undefined

  constructor(supplies: LobSupplies, kind: LobKind, value: Lob) {
    this.#supplies = supplies
    this.kind = kind
    this.#draft = new Draft(supplies.store, value)
  }

  /** It stays readable only until the handle's next operation, unless it is held. */
  get value(): Lob {
    if (this.#endError !== undefined) throw this.#endError()
    return this.#draft.value
  }

  /** Settles once the operations made so far have; undefined if they all have. */
  get pending(): Promise<unknown> | undefined {
    return this.#pendingCount === 0 ? undefined : this.#lastOperation
  }

  /** Makes the object that stands for it in the application. */
  expose(): object {
    return this.standBehind(this.#supplies.expose(this))
  }

  standBehind<T extends object>(object: T): T {
    handles.set(object, this)
    return object
  }

  run<T>(work: LobWork<T>, options: CallLimits = {}): Promise<T> {
    const { pending } = this
    this.#pendingCount++
    const outcome = pending?.then(() => this.#start(work, options)) ?? this.#start(work, options)
    this.#lastOperation = outcome.catch(() => {})
    return this.#supplies.scheduler.relay?.(outcome) ?? outcome
  }

  requireWritable(): void {
    if (this.attachment !== undefined) return
    throw sqlError('invalid_locator_specification', `the ${this.kind} is detached, and can only be read`, {
      hint: 'To change a copy of it, query it inside a transaction.',
    })
  }

  /** A value of this handle's kind that is all in memory. */
  copyOf(piece: Piece): Lob {
    return lobOf(this.#supplies.store, this.kind, piece)
  }

  /** For writing to it in pieces that are cut anywhere. */
  createIntake(): Intake {
    return new Intake(this.#supplies.store, this.kind)
  }

  /** Its value, for use as `kind` with the large objects of `home`. */
  valueFor(kind: LobKind, home: LobHome | undefined): Lob {
    const { value, attachment } = this
    if (this.kind !== kind) throw sqlError('datatype_mismatch', `cannot use a ${this.kind} as a value of type ${kind}`)
    if (attachment === undefined || attachment.lobs === home) return value
    throw sqlError('invalid_locator_specification', `the ${kind} belongs to another session`, {
      hint: 'Use it in the transaction that made it, or pass its readable().',
    })
  }

  clone(): LobHandle {
    const { attachment, kind, value } = this
    return attachment === undefined
      ? new LobHandle(this.#supplies, kind, value)
      : attachment.lobs.open(kind, value, attachment.lineage)
  }

  lend(): LentLob {
    if (this.attachment !== undefined) return this.#supplies.lend(this.kind, this.value)
    const handle = this.clone()
    return { handle, noteRead(): void {}, release: (): void => handle.end() }
  }

  /** The stream is destroyed if the handle ends before the resource is released. */
  watchStream(stream: OpenStream): Resource {
    this.#streams ??= new Set()
    this.#streams.add(stream)
    return { release: (): void => void this.#streams?.delete(stream) }
  }

  interrupt(error: SqlError): void {
    this.#runner?.interrupt(copyOf(error))
  }

  /** Lets it outlive its session, with a value that is all in memory. */
  detach(value: Lob): void {
    const { attachment } = this
    this.#draft.set(value)
    this.attachment = undefined
    this.locator = NO_LOCATOR
    attachment?.release()
  }

  /** `error` makes what every later use gets. Only the first end counts. */
  end(error: () => SqlError = () => endedError(this.kind)): void {
    if (this.#endError !== undefined) return
    this.#endError = error
    this.#runner?.interrupt(error())
    for (const stream of this.#streams ?? []) stream.destroy(error())
    this.#streams = undefined
    this.#draft.release()
    this.attachment?.release()
  }

  #start<T>(work: LobWork<T>, options: CallLimits): Promise<T> {
    const { store, scheduler } = this.#supplies
    const editor = new LobEditor(this.kind, store, this.#draft, () => this.requireWritable())
    const finish = (): void => {
      this.#runner = undefined
      this.#pendingCount--
      editor.releaseAll()
    }
    return new Promise((resolve, reject) => {
      const runner = new TaskRunner<T>(scheduler, {
        completed(value: T): void {
          finish()
          resolve(value)
        },
        failed(thrown: unknown): void {
          const error = toSqlError(thrown)
          if (error.severity === 'database') store.fail(copyOf(error))
          finish()
          reject(error)
        },
      })
      this.#runner = runner
      runner.start(this.#perform(work, editor, options))
    })
  }

  *#perform<T>(work: LobWork<T>, editor: LobEditor, { signal, timeout }: CallLimits): Task<T> {
    if (this.#endError !== undefined) throw this.#endError()
    if (signal?.aborted) throw canceledError(signal.reason)
    if (signal) editor.own(watchSignal(signal, () => this.interrupt(canceledError(signal.reason))))
    if (timeout) editor.own(this.#supplies.clock.setTimer(timeout, () => this.interrupt(timeoutError())))
    this.attachment?.lobs.noteActivity()
    if (editor.store.shouldPause()) yield PAUSE
    return yield* work(editor)
  }
}

function endedError(kind: LobKind): SqlError {
  return sqlError('invalid_locator_specification', `the ${kind} has been freed, or its transaction has ended`, {
    hint: 'Finish with a large object and its streams before the transaction ends, or call its stream(), which outlasts it.',
  })
}
