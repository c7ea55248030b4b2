/** A session's large objects as one statement's types and functions see them. */

import { type Task, waitFor } from '../../context/task.ts'
import type { LobKind, LobServices } from '../../sql/types/lob/services.ts'
import { Draft } from '../../store/lob/draft.ts'
import { Holds, type LobStore } from '../../store/lob/lob-store.ts'
import type { Lob } from '../../store/lob/node.ts'
import { handleBehind, type LobHandle, type LobWork } from '../state/lob-handle.ts'
import type { StatementFrame } from './frame.ts'

export class StatementLobs implements LobServices {
  readonly store: LobStore
  readonly #statement: StatementFrame
  #holds: Holds | undefined

  constructor(statement: StatementFrame) {
    this.store = statement.session.data.store.lobs
    this.#statement = statement
  }

  keep(value: Lob): Lob {
    this.#holds ??= this.#statement.resources.own(new Holds(this.store))
    this.#holds.add(value)
    return value
  }

  draftOf(value: Lob): Draft {
    return this.#statement.resources.own(new Draft(this.store, value))
  }

  handleFor(kind: LobKind, value: Lob): object {
    const handle = this.#open(kind, value)
    handle.isResult = this.#statement.session.routine === undefined
    return handle.expose()
  }

  valueOfHandle(kind: LobKind, object: unknown): Lob | undefined {
    const handle = handleBehind(object)
    return handle && this.keep(handle.valueFor(kind, this.#statement.session.lobs))
  }

  createLocator(kind: LobKind, value: Lob): number {
    return this.#open(kind, value).locator
  }

  *useLocator<T>(kind: LobKind, locator: number, work: LobWork<T>): Task<T> {
    const { session, resources } = this.#statement
    const controller = new AbortController()
    let isDone = false
    const running = resources.own({ release: (): void => (isDone ? undefined : controller.abort()) })
    const outcome = session.lobs.find(kind, locator).run(work, { signal: controller.signal })
    const result = yield* waitFor(outcome, `${kind} locator ${locator}`, true)
    isDone = true
    resources.releaseEarly(running)
    return result
  }

  releaseLocator(kind: LobKind, locator: number): void {
    this.#statement.session.lobs.find(kind, locator).end()
  }

  #open(kind: LobKind, value: Lob): LobHandle {
    const { session, transaction } = this.#statement
    return session.lobs.openInStatement(kind, value, transaction.handles)
  }
}
