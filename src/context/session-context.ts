import { Context } from './context.ts'
import { isAtLeast, type Severity } from './severity.ts'

/** The bottom of every stack. It owns what outlasts transactions, such as session-level advisory locks. */
export class SessionContext extends Context {
  readonly kind = 'session'
  readonly id: number

  constructor(id: number) {
    super()
    this.id = id
  }

  get description(): string {
    return `session ${this.id}`
  }

  endsOn(severity: Severity): boolean {
    return isAtLeast(severity, 'session')
  }

  isLastHandler(): boolean {
    return true
  }

  /** A session changes nothing outside a transaction, so releasing its resources is all there is to do. */
  cleanupOnError(): void {}
}
