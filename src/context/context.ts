import type { Resource } from './resource.ts'
import type { Severity } from './severity.ts'
import type { ContextKind, SqlError } from './sql-error.ts'

/** One level of a session's work, and the owner of everything that level must give back. */
export abstract class Context {
  abstract readonly kind: ContextKind
  /** Never holds parameter values: it goes into errors and logs. */
  abstract readonly description: string
  #resources: Resource[] | undefined

  /** Whether an error of this severity takes the context off the stack. */
  abstract endsOn(severity: Severity): boolean

  /** Whether the contexts below this one are spared an error of this severity. */
  abstract isLastHandler(severity: Severity): boolean

  /** Undoes what an error of this severity demands. It is called again if cleanup raises the severity. */
  abstract cleanupOnError(error: SqlError): void

  own<R extends Resource>(resource: R): R {
    if (this.#resources === undefined) this.#resources = [resource]
    else this.#resources.push(resource)
    return resource
  }

  /** Releases a resource before the context ends, so that a long life does not collect them. */
  releaseEarly(resource: Resource): void {
    const index = this.#resources?.lastIndexOf(resource) ?? -1
    if (index < 0) return
    this.#resources?.splice(index, 1)
    resource.release()
  }

  /** Newest first. If one throws, the rest are still owned, and the next call goes on with them. */
  releaseAll(): void {
    for (let resource = this.#resources?.pop(); resource !== undefined; resource = this.#resources?.pop()) {
      resource.release()
    }
  }

  get ownsResources(): boolean {
    return this.#resources !== undefined && this.#resources.length > 0
  }
}
