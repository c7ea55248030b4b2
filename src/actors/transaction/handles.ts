import type { Resource } from '../../context/resource.ts'

/** Resources that outlive the statement that made them, but not a rollback to before it. */
export class Handles implements Resource {
  readonly #numbers = new Map<Resource, number>()
  #count = 0

  /** To give to `releaseSince`. */
  get position(): number {
    return this.#count
  }

  add(handle: Resource): void {
    this.#numbers.set(handle, this.#count++)
  }

  /** Lets go of it without releasing it. */
  remove(handle: Resource): void {
    this.#numbers.delete(handle)
  }

  releaseSince(position: number): void {
    if (position >= this.#count) return
    for (const [handle, number] of [...this.#numbers].reverse()) {
      if (number < position) break
      this.remove(handle)
      handle.release()
    }
  }

  release(): void {
    this.releaseSince(0)
  }
}
