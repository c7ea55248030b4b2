import type { Catalog, Lookups } from '../../../sql/catalog/catalog.ts'
import type { StatementExecution } from '../../statement/statement-execution.ts'

/** Something bound, which sessions share. Like a plan, it is good wherever all that was looked up to make it is the same. */
export class Cached<T> {
  readonly value: T
  readonly #lookups: Lookups = new Map()
  readonly #routinesVersion: number
  readonly #settingsKey: string
  readonly #temporarySchema: string | undefined
  #catalog: Catalog

  constructor(execution: StatementExecution, make: () => T) {
    this.#catalog = execution.catalog
    this.value = this.#catalog.record(this.#lookups, make)
    this.#routinesVersion = execution.backend.routines.version
    this.#settingsKey = execution.session.settings.planKey
    this.#temporarySchema = execution.temporarySchema
  }

  isCurrent({ session, backend, catalog }: StatementExecution): boolean {
    if (this.#settingsKey !== session.settings.planKey || this.#temporarySchema !== session.temporarySchema)
      return false
    if (catalog !== this.#catalog && catalog.agreesWith(this.#lookups)) this.#catalog = catalog
    return catalog === this.#catalog && this.#routinesVersion === backend.routines.version
  }
}
