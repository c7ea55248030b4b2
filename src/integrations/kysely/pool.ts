/**
 * The pool that Kysely's own PostgreSQL driver runs on. Nothing is pooled: a session is cheap, and a new one for
 * each use means no limit to size and no state left over from the last.
 */
import type { PostgresCursor, PostgresPool, PostgresPoolClient, PostgresQueryResult } from 'kysely'
import type { Cursor, Database, Session } from '../../index.ts'
import { type Parsers, type RawRow, RowReader, toParameter } from '../node-postgres/values.ts'
import { runText } from '../statement.ts'

const RAW_ROWS = { raw: true, rowMode: 'array' } as const

export class SessionPool implements PostgresPool {
  /** Kysely 0.29 asks for these, and would use them only to open a connection of `pg`. */
  readonly options: object = {}
  readonly #database: Database
  readonly #parsers: Parsers
  readonly #ownsDatabase: boolean
  /** One for each client that is out. It resolves when that client's session has closed. */
  readonly #leases = new Set<Promise<void>>()

  constructor(database: Database, parsers: Parsers, ownsDatabase: boolean) {
    this.#database = database
    this.#parsers = parsers
    this.#ownsDatabase = ownsDatabase
  }

  connect(): Promise<PostgresPoolClient> {
    return new Promise((resolve, reject) => {
      const lease: Promise<void> = this.#lend(resolve)
        .catch(reject)
        .finally(() => this.#leases.delete(lease))
      this.#leases.add(lease)
    })
  }

  /** Work in flight finishes first. */
  async end(): Promise<void> {
    await Promise.all(this.#leases)
    if (this.#ownsDatabase) await this.#database.close()
  }

  async #lend(deliver: (client: PostgresPoolClient) => void): Promise<void> {
    const session = await this.#database.session()
    await new Promise<void>((release) => deliver(new Client(session, this.#parsers, release)))
    await session.close()
  }
}

class Client implements PostgresPoolClient {
  readonly release: () => void
  readonly #session: Session
  readonly #parsers: Parsers

  constructor(session: Session, parsers: Parsers, release: () => void) {
    this.release = release
    this.#session = session
    this.#parsers = parsers
  }

  query<R>(text: string, parameters: readonly unknown[]): Promise<PostgresQueryResult<R>>
  query<R>(cursor: PostgresCursor<R>): PostgresCursor<R>
  query(source: string | PostgresCursor<unknown>, parameters: readonly unknown[] = []): object {
    if (typeof source === 'string') return this.#run(source, parameters)
    if (!(source instanceof CursorRequest)) throw new TypeError('the cursor must be one that this dialect made')
    return source.openOn(this.#session, this.#parsers)
  }

  async #run(text: string, parameters: readonly unknown[]): Promise<object> {
    const result = await runText<RawRow>(this.#session, text, parameters.map(toParameter), RAW_ROWS)
    const reader = new RowReader(result.fields, this.#parsers)
    return { command: result.command, rowCount: result.rowCount, rows: result.rows.map((row) => reader.object(row)) }
  }
}

/** Kysely constructs this, hands it to a client, and then reads it. */
export class CursorRequest<R> implements PostgresCursor<R> {
  readonly #text: string
  readonly #parameters: readonly unknown[]
  #opening: Promise<readonly [Cursor<RawRow>, RowReader]> | undefined

  constructor(text: string, parameters: readonly unknown[]) {
    this.#text = text
    this.#parameters = parameters.map(toParameter)
  }

  openOn(session: Session, parsers: Parsers): this {
    this.#opening = session
      .cursor<RawRow>(this.#text, this.#parameters, RAW_ROWS)
      .then((cursor) => [cursor, new RowReader(cursor.fields, parsers)])
    return this
  }

  read(count: number): Promise<R[]>
  async read(count: number): Promise<unknown[]> {
    if (this.#opening === undefined) throw new TypeError('the cursor has not been given to a client')
    const [cursor, reader] = await this.#opening
    const rows: unknown[] = []
    while (rows.length < count) {
      const row = await cursor.next()
      if (row === null) break
      rows.push(reader.object(row))
    }
    return rows
  }

  /** A failure to open has been reported by `read`. */
  async close(): Promise<void> {
    const opened = await this.#opening?.catch(() => undefined)
    await opened?.[0].close()
  }
}
