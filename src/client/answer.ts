import type { Reply } from '../actors/index.ts'
import { isAtLeast } from '../context/severity.ts'
import { SqlError } from '../context/sql-error.ts'

/** A reply that becomes a promise. Most statements are done before their call returns, and then it needs no callbacks. */
export class Answer<T> implements Reply<T> {
  #promise: Promise<T> | undefined
  #failure: { readonly error: unknown } | undefined
  #later: { resolve(value: T): void; reject(error: unknown): void } | undefined

  /** Ask for it once the request has been sent. */
  get promise(): Promise<T> {
    if (this.#failure !== undefined) this.#promise ??= Promise.reject(withCallersStack(this.#failure.error))
    this.#promise ??= new Promise((resolve, reject) => {
      this.#later = { resolve, reject }
    })
    return this.#promise
  }

  resolve(value: T): void {
    if (this.#later !== undefined) this.#later.resolve(value)
    else if (this.#failure === undefined) this.#promise ??= Promise.resolve(value)
  }

  reject(error: unknown): void {
    if (this.#later !== undefined) this.#later.reject(error)
    else this.#failure ??= { error }
  }
}

/** The line that made the call says more than the engine's frames, unless the fault is the engine's. */
function withCallersStack(error: unknown): unknown {
  if (error instanceof SqlError && !isAtLeast(error.severity, 'session'))
    Error.captureStackTrace(error, withCallersStack)
  return error
}
