import {
  CreateLobRequest,
  type CursorPlace,
  FetchRequest,
  type Field,
  fetchBy,
  fetchIsAt,
  type LobHandle,
  type OpenCursor,
  OpenCursorRequest,
  type QueryResult,
  requireScroll,
} from '../actors/index.ts'
import type { SqlWarning } from '../context/sql-error.ts'
import type { Movement } from '../sql/bind/cursor-command.ts'
import { readCall } from './call.ts'
import { SqlBlob } from './lobs/sql-blob.ts'
import { SqlClob } from './lobs/sql-clob.ts'
import { badArgument, CURSOR_RULES, type CursorOptions } from './options.ts'
import { Queryable, type Row } from './queryable.ts'
import { ask, type Route } from './route.ts'
import type { SqlTemplate } from './sql-template.ts'
import { closeCursor } from './stream.ts'

/** A handle whose calls all go to one session, so that it can keep cursors and large objects. */
export abstract class SessionBound extends Queryable {
  readonly #route: Route

  protected constructor(route: Route) {
    super(route)
    this.#route = route
  }

  /** An empty BLOB to write to and then store. It lasts until its transaction ends or, outside one, its session. */
  async createBlob(): Promise<SqlBlob> {
    const handle = await ask<LobHandle>(this.#route, (reply) => new CreateLobRequest('blob', reply))
    return handle.standBehind(new SqlBlob(handle))
  }

  /** The same for a CLOB. */
  async createClob(): Promise<SqlClob> {
    const handle = await ask<LobHandle>(this.#route, (reply) => new CreateLobRequest('clob', reply))
    return handle.standBehind(new SqlClob(handle))
  }

  /**
   * Opens a cursor on the data as it is now. Other statements may run while it is open.
   *
   * @example
   * await using cursor = await tx.cursor('select * from event order by id', [], { scroll: true })
   * const newest = await cursor.last()
   */
  cursor<R = Row>(text: string, params?: readonly unknown[], options?: CursorOptions): Promise<Cursor<R>>
  cursor<R = Row>(template: SqlTemplate, options?: CursorOptions): Promise<Cursor<R>>
  async cursor(
    source: string | SqlTemplate,
    second?: readonly unknown[] | CursorOptions,
    third?: CursorOptions,
  ): Promise<Cursor<unknown>> {
    const { text, parameters, options } = readCall(source, second, third, CURSOR_RULES)
    const query = { text, parameters, scroll: options.scroll ?? false, hold: options.hold ?? false }
    const route = this.#route
    const cursor = await ask<OpenCursor>(route, (reply) => new OpenCursorRequest(query, options, reply))
    return new Cursor(route.forCursor?.(query.hold) ?? route, cursor, options)
  }
}

/** A position in a query's rows. Each move resolves to the row that it lands on, or null if there is none. */
export class Cursor<R = Row> implements AsyncDisposable, AsyncIterable<R> {
  readonly fields: readonly Field[]
  /** From every move so far. */
  readonly warnings: SqlWarning[] = []
  readonly #route: Route
  readonly #cursor: OpenCursor
  readonly #options: CursorOptions

  constructor(route: Route, cursor: OpenCursor, options: CursorOptions) {
    this.fields = cursor.plan.shape.fields
    this.#route = route
    this.#cursor = cursor
    this.#options = options
  }

  /** From 1; 0 when it is not on a row. */
  get rowNumber(): number {
    return this.#cursor.isOnRow && !this.#cursor.isClosed ? this.#cursor.position : 0
  }

  /** If the query has no rows, this and the next three are all false. */
  isBeforeFirst(): Promise<boolean> {
    return this.#isAt('beforeFirst')
  }

  isFirst(): Promise<boolean> {
    return this.#isAt('first')
  }

  /** It runs the query one row further to find out. */
  isLast(): Promise<boolean> {
    return this.#isAt('last')
  }

  isAfterLast(): Promise<boolean> {
    return this.#isAt('afterLast')
  }

  next(): Promise<R | null> {
    return this.#move({ kind: 'over', count: 1 })
  }

  previous(): Promise<R | null> {
    return this.#scroll({ kind: 'over', count: -1 })
  }

  first(): Promise<R | null> {
    return this.absolute(1)
  }

  last(): Promise<R | null> {
    return this.absolute(-1)
  }

  /** A negative position counts from the end. There is no row 0. */
  async absolute(position: number): Promise<R | null> {
    if (!Number.isSafeInteger(position) || position === 0)
      throw badArgument('a row position must be a whole number other than 0')
    return this.#scroll({ kind: 'absolute', count: position })
  }

  /** The cursor must be on a row. */
  async relative(rows: number): Promise<R | null> {
    if (!Number.isSafeInteger(rows)) throw badArgument('a number of rows must be a whole number')
    return this.#scroll({ kind: 'relative', count: rows })
  }

  beforeFirst(): Promise<R | null> {
    return this.#scroll({ kind: 'absolute', count: 0 })
  }

  afterLast(): Promise<R | null> {
    return this.#scroll({ kind: 'absolute', count: Number.POSITIVE_INFINITY })
  }

  close(): Promise<void> {
    return closeCursor(this.#route, this.#cursor)
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  /** The rows after the present one. Leaving the loop keeps the cursor open, on the last row that it gave. */
  async *[Symbol.asyncIterator](): AsyncGenerator<R, void, undefined> {
    for (let row = await this.next(); row !== null; row = await this.next()) yield row
  }

  #isAt(place: CursorPlace): Promise<boolean> {
    return ask(this.#route, (reply) => new FetchRequest(this.#cursor, fetchIsAt(place), this.#options, reply))
  }

  async #scroll(movement: Movement): Promise<R | null> {
    if (!this.#cursor.isClosed) requireScroll(this.#cursor)
    return this.#move(movement)
  }

  #move(movement: Movement): Promise<R | null>
  async #move(movement: Movement): Promise<unknown> {
    const { rows, warnings } = await ask<QueryResult<object>>(
      this.#route,
      (reply) => new FetchRequest(this.#cursor, fetchBy(movement), this.#options, reply),
    )
    this.warnings.push(...warnings)
    return rows[0] ?? null
  }
}
