import { ResourceScope } from './resource.ts'
import type { Severity } from './severity.ts'
import type { ContextKind, SqlError } from './sql-error.ts'

/** One level of a session's work, and the owner of everything that level must give back. */
export abstract class Context extends ResourceScope {
  abstract readonly kind: ContextKind
  /** Never holds parameter values: it goes into errors and logs. */
  abstract readonly description: string

  /** Whether an error of this severity takes the context off the stack. */
  abstract endsOn(severity: Severity): boolean

  /** Whether the contexts below this one are spared an error of this severity. */
  abstract isLastHandler(severity: Severity): boolean

  /** Undoes what an error of this severity demands. It is called again if cleanup raises the severity. */
  abstract cleanupOnError(error: SqlError): void
}
