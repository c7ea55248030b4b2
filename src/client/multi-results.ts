/** Deals the results of a `MultiOperation` to those who asked for them, and the rest to its handlers. */
import { isThenable, type OpenCursor, type QueryResult, type ResultSink } from '../actors/index.ts'
import { hasCondition, type SqlError, sqlError } from '../context/sql-error.ts'

/** The rows of one result. It is an array, and has the members of a query's result too. */
export type RowList<R> = R[] & Readonly<Pick<QueryResult<R>, 'rows' | 'rowCount' | 'command' | 'fields' | 'warnings'>>

export type Claim = { reject(error: unknown): void } & (
  | { readonly kind: 'rows'; resolve(rows: RowList<object>): void }
  | { readonly kind: 'count'; resolve(count: number): void }
  | { readonly kind: 'stream'; resolve(rows: object[] | OpenCursor): void }
)

export interface Handlers {
  onRows?(index: number, rows: RowList<object>): unknown
  onCount?(index: number, count: number): unknown
  onError?(index: number, error: SqlError): unknown
}

export function illegalState(message: string): SqlError {
  return sqlError('object_not_in_prerequisite_state', message)
}

export class ResultDealer implements ResultSink {
  readonly claims: Claim[] = []
  readonly handlers: Handlers = {}
  /** What failed the whole operation here: a result of the wrong kind, or a handler that threw. */
  failure: { readonly error: unknown } | undefined
  /** One for each call of a handler that is asynchronous. They never reject. */
  readonly handling: PromiseLike<unknown>[] = []
  #nextIndex = 0

  get wantsStream(): boolean {
    return this.claims[this.#nextIndex]?.kind === 'stream'
  }

  get hasGivenUp(): boolean {
    return this.failure !== undefined
  }

  result(result: QueryResult<object>): void {
    const isRows = result.fields.length > 0 || result.command === 'SELECT'
    this.#deal((index, claim) => {
      if (claim === undefined) {
        if (isRows) this.#follow(this.handlers.onRows?.(index, rowListOf(result)))
        else this.#follow(this.handlers.onCount?.(index, result.rowCount))
      } else if (isRows === (claim.kind === 'count')) throw wrongKind(index, claim)
      else if (claim.kind === 'count') claim.resolve(result.rowCount)
      else claim.resolve(rowListOf(result))
    })
  }

  stream(rows: object[] | OpenCursor): void {
    this.#deal((_index, claim) => claim?.kind === 'stream' && claim.resolve(rows))
  }

  error(error: SqlError): void {
    this.#deal((index, claim) => {
      if (claim?.kind === 'stream' && hasCondition(error, 'invalid_cursor_definition')) throw wrongKind(index, claim)
      claim?.reject(error)
      this.#follow(this.handlers.onError?.(index, error))
    })
  }

  /** Those that have their results already are not affected. */
  rejectClaims(error: unknown): void {
    for (const claim of this.claims) claim.reject(error)
  }

  #follow(returned: unknown): void {
    if (!isThenable(returned)) return
    this.handling.push(
      returned.then(undefined, (error: unknown) => {
        this.failure ??= { error }
      }),
    )
  }

  #deal(deliver: (index: number, claim: Claim | undefined) => void): void {
    if (this.hasGivenUp) return
    const index = this.#nextIndex++
    try {
      deliver(index, this.claims[index])
    } catch (error) {
      this.failure = { error }
    }
  }
}

function wrongKind(index: number, { kind }: Claim): SqlError {
  return illegalState(`result ${index} is ${kind === 'count' ? 'rows' : 'a count'}, but ${kind}() was asked for`)
}

function rowListOf({ rows, rowCount, command, fields, warnings }: QueryResult<object>): RowList<object> {
  const members = { rows, rowCount, command, fields, warnings }
  const list = Object.assign([...rows], members)
  for (const name of Object.keys(members)) Object.defineProperty(list, name, { enumerable: false })
  return list
}
