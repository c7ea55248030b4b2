/** Wakes whoever is waiting for something to change. A ring with nobody waiting is lost, so look before waiting. */
export class Bell {
  #next: Promise<void> | undefined
  #resolve: (() => void) | undefined

  next(): Promise<void> {
    this.#next ??= new Promise((resolve) => {
      this.#resolve = resolve
    })
    return this.#next
  }

  ring(): void {
    this.#resolve?.()
    this.#next = this.#resolve = undefined
  }
}
