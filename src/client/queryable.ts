/** The calls that a database, a session and a transaction have in common. */
import { Parameters } from '../actors/session/parameters.ts'
import { QueryRequest, type Request, ScriptRequest } from '../actors/session/requests.ts'
import type { QueryResult } from '../actors/session/results.ts'
import type { Origin } from '../actors/session/sql-statement.ts'
import { badArgument, checkOptions, NO_OPTIONS, QUERY_RULES, type QueryOptions } from './options.ts'
import { SqlTemplate } from './sql-template.ts'

/** A row as it arrives unless told otherwise. */
export type Row = Record<string, unknown>

type ArrayMode = QueryOptions & { readonly rowMode: 'array' }

/** The way from a handle to its session. */
export interface Route {
  readonly origin: Origin
  /** Throws if the handle can no longer be used. */
  send(request: Request<unknown>): void
}

export abstract class Queryable {
  readonly #route: Route

  protected constructor(route: Route) {
    this.#route = route
  }

  /**
   * Runs one statement. Plans are cached by text, so there is no prepare step.
   *
   * @example
   * const { rows } = await db.query<Account>('select * from account where id = $1', [7])
   */
  query<R = unknown[]>(
    text: string,
    params: readonly unknown[] | undefined,
    options: ArrayMode,
  ): Promise<QueryResult<R>>
  query<R = unknown[]>(template: SqlTemplate, options: ArrayMode): Promise<QueryResult<R>>
  query<R = Row>(text: string, params?: readonly unknown[], options?: QueryOptions): Promise<QueryResult<R>>
  query<R = Row>(template: SqlTemplate, options?: QueryOptions): Promise<QueryResult<R>>
  query(
    source: string | SqlTemplate,
    second?: readonly unknown[] | QueryOptions,
    third?: QueryOptions,
  ): Promise<QueryResult<unknown>> {
    return new Promise((resolve, reject) => {
      const { text, parameters, options } = readCall(source, second, third)
      this.#route.send(new QueryRequest(text, parameters, this.#route.origin, options, { resolve, reject }))
    })
  }

  /** Runs a script, and stops at its first error. Outside a transaction, each statement commits by itself. */
  exec<R = unknown[]>(script: string, options: ArrayMode): Promise<QueryResult<R>[]>
  exec<R = Row>(script: string, options?: QueryOptions): Promise<QueryResult<R>[]>
  exec(script: string, options?: QueryOptions): Promise<QueryResult<unknown>[]> {
    return new Promise((resolve, reject) => {
      if (typeof script !== 'string')
        throw badArgument('a script must be a string', 'Use query() for a statement with parameters.')
      this.#route.send(new ScriptRequest(script, this.#route.origin, readOptions(options), { resolve, reject }))
    })
  }
}

interface Call {
  readonly text: string
  readonly parameters: Parameters
  readonly options: QueryOptions
}

function readCall(
  source: string | SqlTemplate,
  second: readonly unknown[] | QueryOptions | undefined,
  third: QueryOptions | undefined,
): Call {
  if (typeof source === 'string') {
    if (second !== undefined && second !== null && !isList(second)) {
      throw badArgument('parameters must be an array', 'Options come third: query(text, [], options).')
    }
    return { text: source, parameters: second ? new Parameters(second) : Parameters.NONE, options: readOptions(third) }
  }
  if (!(source instanceof SqlTemplate)) throw badArgument('a statement must be a string or a sql`…` template')
  if (isList(second)) throw badArgument('a sql`…` template carries its own parameters')
  return { text: source.text, parameters: new Parameters(source.values), options: readOptions(second ?? third) }
}

function isList(value: unknown): value is readonly unknown[] {
  return Array.isArray(value)
}

function readOptions(options: QueryOptions | undefined): QueryOptions {
  return options === undefined ? NO_OPTIONS : { ...checkOptions(options, QUERY_RULES) }
}
