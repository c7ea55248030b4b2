import { Context } from './context.ts'

/**
 * Owns one BLOB or CLOB handle. It lies above the statement that made it and stays when that
 * succeeds, so an error reaches exactly the handles that are newer than the context where it stops.
 */
export class LobContext extends Context {
  readonly kind = 'lob'
  readonly description: string

  constructor(description: string) {
    super()
    this.description = description
  }

  endsOn(): boolean {
    return true
  }

  isLastHandler(): boolean {
    return false
  }

  /** A handle changes only its private copy, so releasing that is all there is to do. */
  cleanupOnError(): void {}
}
