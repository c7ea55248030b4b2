/** Whether the store still works. The first failure that it cannot undo stops it for good. */
import { type SqlError, toSqlError } from '../../context/sql-error.ts'
import type { PageCache } from '../pages/page-cache.ts'

export class Health {
  onFailure: ((error: SqlError) => void) | undefined
  readonly #cache: PageCache

  constructor(cache: PageCache) {
    this.#cache = cache
  }

  get failure(): SqlError | undefined {
    return this.#cache.refusal
  }

  check(): void {
    if (this.failure !== undefined) throw this.failure
  }

  /** Returns the first failure, which may be an earlier one. */
  fail(thrown: unknown): SqlError {
    if (this.failure !== undefined) return this.failure
    const error = toSqlError(thrown)
    error.severity = 'database'
    this.#cache.refusal = error
    this.onFailure?.(error)
    return error
  }
}
