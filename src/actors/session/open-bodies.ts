import type { Resource } from '../../context/resource.ts'
import type { SqlError } from '../../context/sql-error.ts'
import type { Host } from '../../host/host.ts'

/** Long enough for a body that is merely busy to meet the error itself, and to run its own cleanup. */
const GRACE_MS = 1000

export interface Body {
  /** Makes its `transaction()` call reject without waiting for it any longer. */
  abandon(reason: SqlError): void
}

/** The `transaction()` bodies running on a session, outermost first. One may await something that never comes. */
export class OpenBodies {
  readonly #bodies: Body[] = []
  #timer: Resource | undefined

  enter(body: Body): void {
    this.#bodies.push(body)
  }

  leave(depth: number): void {
    while (this.#bodies.length > depth) this.#bodies.pop()
    if (depth > 0) return
    this.#timer?.release()
    this.#timer = undefined
  }

  sessionEnded(reason: SqlError, { clock, scheduler }: Host): void {
    if (this.#bodies.length === 0) return
    const abandon = (): void => {
      for (const body of this.#bodies) body.abandon(reason)
    }
    // Thousands of these timers may be due at once, and the scheduler gives the event loop its turns.
    this.#timer ??= clock.setTimer(GRACE_MS, () => scheduler.defer(abandon))
  }
}
