/** The large objects that a session has open: each a context on its stack, with a locator. */

import type { ContextStack } from '../../context/context-stack.ts'
import { MAX_DETACHED_LOB_BYTES, MAX_RESULT_BYTES } from '../../context/limits.ts'
import { LobContext } from '../../context/lob-context.ts'
import type { Resource } from '../../context/resource.ts'
import { type SqlError, sqlError } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import type { LobKind } from '../../sql/types/lob/services.ts'
import type { Lob } from '../../store/lob/node.ts'
import { loadWhole } from '../../store/lob/rope.ts'
import type { Handles } from '../transaction/handles.ts'
import { LobHandle, type LobHome, type LobSupplies } from './lob-handle.ts'
import type { RequestControl } from './parts.ts'

const MAX_LOCATOR = 2 ** 31 - 1

/** What large objects need of their session. */
export interface LobKeeper {
  readonly stack: ContextStack
  readonly control: RequestControl
  readonly isInTransaction: boolean
  readonly transaction: { readonly handles: Handles } | undefined
  readonly handles: Handles
}

/** Ties a handle to its session. Whichever of the handle, its context and its owner ends first ends the others. */
class Attachment extends LobContext implements Resource {
  readonly lobs: SessionLobs
  readonly handle: LobHandle
  /** Counts the database's handles. */
  readonly serial: number
  /** The serial of the handle that it is a clone of, or its own. */
  readonly lineage: number
  #isReleased = false

  constructor(lobs: SessionLobs, handle: LobHandle, owner: Handles, serial: number, lineage: number) {
    super(`${handle.kind} locator ${handle.locator}`)
    const { locator } = handle
    this.lobs = lobs
    this.handle = handle
    this.serial = serial
    this.lineage = lineage
    owner.add(this)
    lobs.byLocator.set(locator, handle)
    this.own({
      release: (): void => {
        this.#isReleased = true
        owner.remove(this)
        lobs.byLocator.delete(locator)
        if (handle.attachment === this) handle.end()
      },
    })
  }

  release(): void {
    if (!this.#isReleased) this.lobs.session.stack.pop(this)
  }
}

export class SessionLobs implements LobHome {
  readonly session: LobKeeper
  readonly byLocator = new Map<number, LobHandle>()
  readonly #supplies: LobSupplies

  constructor(session: LobKeeper, supplies: LobSupplies) {
    this.#supplies = supplies
    this.session = session
  }

  /** The handle belongs to the running statement's transaction. */
  openInStatement(kind: LobKind, value: Lob, owner: Handles): LobHandle {
    return this.#open(kind, value, owner, undefined)
  }

  /** Outside a transaction it belongs to the session, so that a later statement can store it. */
  open(kind: LobKind, value: Lob, lineage?: number): LobHandle {
    const { session } = this
    const owner = (session.isInTransaction ? session.transaction?.handles : undefined) ?? session.handles
    return this.#open(kind, value, owner, lineage)
  }

  find(kind: LobKind, locator: number): LobHandle {
    const handle = this.byLocator.get(locator)
    if (handle?.kind === kind) return handle
    throw sqlError('invalid_locator_specification', `${locator} is not the locator of an open ${kind}`, {
      hint: 'A locator works only in the session and transaction that made it.',
    })
  }

  /** A transaction that is streaming a large object is not idle. */
  noteActivity(): void {
    this.session.control.noteActivity()
  }

  interrupt(error: SqlError): void {
    for (const handle of this.byLocator.values()) handle.interrupt(error)
  }

  /** Ends the handles that were made after `Session.lobMark` stood at `mark`, unless as clones of older ones. */
  releaseSince(mark: number): void {
    for (const attachment of this.#since(mark)) if (attachment.lineage > mark) attachment.release()
  }

  /** Copies into memory the results of a statement that is about to end its transaction. */
  *detachResults(mark: number): Task<void> {
    const results = this.#since(mark).flatMap(({ handle }) => (handle.isResult ? handle : []))
    const fits = ({ value }: LobHandle): boolean => value.sizeBytes <= MAX_DETACHED_LOB_BYTES
    if (results.filter(fits).reduce((total, { value }) => total + value.sizeBytes, 0) > MAX_RESULT_BYTES) {
      throw sqlError('program_limit_exceeded', `result is larger than ${MAX_RESULT_BYTES / 2 ** 20} MiB`, {
        hint: 'Inside a transaction, large objects are read only when they are asked for.',
      })
    }
    for (const handle of results) {
      if (fits(handle)) handle.detach(yield* loadWhole(this.#supplies.store, handle.value))
      else handle.end(() => tooLargeToDetach(handle.kind))
    }
  }

  #open(kind: LobKind, value: Lob, owner: Handles, lineage: number | undefined): LobHandle {
    const serial = ++this.#supplies.handleCount
    const handle = new LobHandle(this.#supplies, kind, value)
    // Numbered across the database, so that another session's locator cannot name one of this session's objects.
    handle.locator = ((serial - 1) % MAX_LOCATOR) + 1
    const attachment = new Attachment(this, handle, owner, serial, lineage ?? serial)
    handle.attachment = attachment
    this.session.stack.push(attachment)
    return handle
  }

  /** Newest first, which is the cheap order in which to take them off the stack. */
  #since(mark: number): Attachment[] {
    const contexts = this.session.stack.ofKind('lob')
    const first = contexts.findLastIndex((context) => context instanceof Attachment && context.serial <= mark) + 1
    return contexts
      .slice(first)
      .filter((context) => context instanceof Attachment)
      .reverse()
  }
}

function tooLargeToDetach(kind: LobKind): SqlError {
  const message = `the ${kind} is larger than ${MAX_DETACHED_LOB_BYTES / 2 ** 20} MiB, and was read outside a transaction`
  return sqlError('invalid_locator_specification', message, {
    hint: 'Query it and read it inside one transaction: db.transaction(async (tx) => …).',
  })
}
