import { Context } from './context.ts'
import { isAtLeast, type Severity } from './severity.ts'

interface TransactionWork {
  readonly description: string
}

/** Owns a transaction's snapshot, write set, locks and cursors. */
export class TransactionContext extends Context {
  readonly kind = 'transaction'
  readonly #work: TransactionWork

  constructor(work: TransactionWork) {
    super()
    this.#work = work
  }

  get description(): string {
    return this.#work.description
  }

  /** A statement error gets this far only from a statement that rolls back its parent. */
  endsOn(): boolean {
    return true
  }

  isLastHandler(severity: Severity): boolean {
    return !isAtLeast(severity, 'session')
  }

  /** Nobody else has seen the transaction's changes, so releasing its resources is all that a rollback is. */
  cleanupOnError(): void {}
}
