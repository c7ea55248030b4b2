/** The calls that a database, a session, a transaction and a routine's context have in common. */
import type { Readable } from 'node:stream'
import { QueryRequest, type QueryResult, ScriptRequest } from '../actors/index.ts'
import { Answer } from './answer.ts'
import { readCall, readOptions } from './call.ts'
import { type CopySource, copyFrom, copyTo } from './copy.ts'
import { MultiOperation } from './multi-operation.ts'
import {
  badArgument,
  type CopyOptions,
  QUERY_RULES,
  type QueryOptions,
  STREAM_RULES,
  type StreamOptions,
} from './options.ts'
import type { Route } from './route.ts'
import { type RowStream, rowStream } from './row-stream.ts'
import type { SqlTemplate } from './sql-template.ts'
import { streamQuery } from './stream.ts'

/** A row as it arrives unless told otherwise. */
export type Row = Record<string, unknown>

type ArrayMode = QueryOptions & { readonly rowMode: 'array' }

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
    const answer = new Answer<QueryResult<unknown>>()
    try {
      const { text, parameters, options } = readCall(source, second, third, QUERY_RULES)
      this.#route.send(new QueryRequest(text, parameters, this.#route.origin, options, answer))
    } catch (error) {
      answer.reject(error)
    }
    return answer.promise
  }

  /** Runs a script, and stops at its first error. Outside a transaction, each statement commits by itself. */
  exec<R = unknown[]>(script: string, options: ArrayMode): Promise<QueryResult<R>[]>
  exec<R = Row>(script: string, options?: QueryOptions): Promise<QueryResult<R>[]>
  exec(script: string, options?: QueryOptions): Promise<QueryResult<unknown>[]> {
    const answer = new Answer<QueryResult<unknown>[]>()
    try {
      if (typeof script !== 'string')
        throw badArgument('a script must be a string', 'Use query() for a statement with parameters.')
      this.#route.send(new ScriptRequest(script, this.#route.origin, readOptions(options, QUERY_RULES), answer))
    } catch (error) {
      answer.reject(error)
    }
    return answer.promise
  }

  /**
   * Reads a query's rows in constant memory, no faster than they are consumed. Leaving the loop frees it.
   *
   * @example
   * for await (const event of db.stream('select * from event order by id')) await send(event)
   */
  stream<R = Row>(text: string, params?: readonly unknown[], options?: StreamOptions): RowStream<R>
  stream<R = Row>(template: SqlTemplate, options?: StreamOptions): RowStream<R>
  stream(
    source: string | SqlTemplate,
    second?: readonly unknown[] | StreamOptions,
    third?: StreamOptions,
  ): RowStream<unknown> {
    return rowStream(streamQuery(this.#route, readCall(source, second, third, STREAM_RULES)))
  }

  /**
   * Runs `COPY … FROM STDIN` as one statement: every row is loaded, or none.
   *
   * @example
   * await db.copyFrom('copy sale from stdin (format csv, header)', createReadStream('sales.csv'))
   */
  copyFrom(statement: string, source: CopySource, options?: CopyOptions): Promise<QueryResult<never>>
  copyFrom(statement: string, source: CopySource, options?: CopyOptions): Promise<QueryResult<unknown>> {
    return copyFrom(this.#route, statement, source, options)
  }

  /**
   * Gives the bytes of `COPY … TO STDOUT`, no faster than they are read. Destroying the stream frees it.
   *
   * @example
   * await pipeline(db.copyTo('copy sale to stdout (format csv, header)'), createWriteStream('sales.csv'))
   */
  copyTo(statement: string, options?: CopyOptions): Readable {
    return copyTo(this.#route, statement, options)
  }

  /** Sets up a CALL or a script that has several results. */
  multi(text: string): MultiOperation {
    return new MultiOperation(this.#route, text)
  }
}
