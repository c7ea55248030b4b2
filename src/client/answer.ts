import type { Reply } from '../actors/session/requests.ts'

/** A reply that becomes a promise. Most statements are done before their call returns, and then it needs no callbacks. */
export class Answer<T> implements Reply<T> {
  #promise: Promise<T> | undefined
  #later: { resolve(value: T): void; reject(error: unknown): void } | undefined

  /** Ask for it once the request has been sent. */
  get promise(): Promise<T> {
    this.#promise ??= new Promise((resolve, reject) => {
      this.#later = { resolve, reject }
    })
    return this.#promise
  }

  resolve(value: T): void {
    if (this.#later !== undefined) this.#later.resolve(value)
    else this.#promise ??= Promise.resolve(value)
  }

  reject(error: unknown): void {
    if (this.#later !== undefined) this.#later.reject(error)
    else this.#promise ??= Promise.reject(error)
  }
}
