/** What Furlong and PostgreSQL have in common, so that the same SQL can be put to both and the answers compared. */

export type TextRow = readonly (string | null)[]

export interface Notice {
  readonly level: string
  readonly message: string
}

export interface Success {
  readonly kind: 'success'
  readonly command: string
  readonly rowCount: number
  readonly fields: readonly { readonly name: string; readonly type: string }[]
  readonly rows: readonly TextRow[]
  readonly notices: readonly Notice[]
}

export interface Failure {
  readonly kind: 'failure'
  readonly code: string
  readonly message: string
  readonly detail?: string | undefined
  readonly hint?: string | undefined
  readonly position?: number | undefined
}

export type Outcome = Success | Failure

export interface EngineSession {
  /** Runs one statement, with parameters in their text form. Rejects only for what is not an SQL error. */
  run(sql: string, parameters?: string[]): Promise<Outcome>
}

/** An empty database. */
export interface Engine extends AsyncDisposable {
  session(): Promise<EngineSession>
  /** How many sessions are waiting for a lock. */
  lockWaits(): Promise<number>
}
