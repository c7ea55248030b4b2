import { Context } from './context.ts'
import type { Resource } from './resource.ts'
import { rollbackOrStop, type Undoable } from './rollback.ts'
import type { Severity } from './severity.ts'

const DESCRIPTION_LENGTH = 1000

/** Owns a running statement's savepoint, snapshot, timers, lock request and scratch files. */
export class StatementContext extends Context {
  readonly kind = 'statement'
  readonly #text: string
  /** Absent when there is nothing to go back to, because the statement's failure ends its transaction. */
  savepoint: Undoable | undefined
  #attached: Resource | undefined

  constructor(text: string, savepoint: Undoable | undefined) {
    super()
    this.#text = text
    this.savepoint = savepoint
  }

  get description(): string {
    return abbreviate(this.#text)
  }

  /** For the cursor that it fetches from, which outlives the statement unless the statement fails. */
  attach(cursor: Resource): void {
    this.#attached = cursor
  }

  endsOn(): boolean {
    return true
  }

  /** A statement without a savepoint of its own rolls back its parent. */
  isLastHandler(severity: Severity): boolean {
    return severity === 'statement' && this.savepoint !== undefined
  }

  cleanupOnError({ severity }: { readonly severity: Severity }): void {
    try {
      this.#attached?.release()
    } finally {
      if (severity === 'statement' && this.savepoint !== undefined) rollbackOrStop(this.savepoint)
    }
  }
}

/** A statement's text, cut to a length fit for an error or a log line. */
export function abbreviate(text: string): string {
  const trimmed = text.trim()
  return trimmed.length <= DESCRIPTION_LENGTH ? trimmed : `${trimmed.slice(0, DESCRIPTION_LENGTH).toWellFormed()}…`
}
