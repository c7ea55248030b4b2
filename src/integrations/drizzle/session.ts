/** Drizzle's session and transaction. Its proxy driver prepares queries, maps rows, logs and caches. */
import {
  DrizzleQueryError,
  entityKind,
  type RelationalSchemaConfig,
  type SQL,
  type TablesRelationalConfig,
} from 'drizzle-orm'
import {
  type PgDialect,
  type PgQueryResultHKT,
  PgSession,
  PgTransaction,
  type PgTransactionConfig,
} from 'drizzle-orm/pg-core'
import { PgRemoteSession, type PgRemoteSessionOptions } from 'drizzle-orm/pg-proxy'
import { type Database, type RowList, type Session, SqlError, type Transaction } from '../../index.ts'
import { PARSERS, type RawRow, RowReader, toParameter } from '../node-postgres/values.ts'
import { runText } from '../statement.ts'
import { withoutSecondParse } from './json.ts'

export type Client = Database | Session | Transaction

/** What `execute` and a write without `returning` give: an array of rows that also has `rows` and `rowCount`. */
export interface FurlongQueryResultHKT extends PgQueryResultHKT {
  readonly type: RowList<this['row']>
}

/** What a session passes on to its transactions. */
export interface Setup<Tables extends TablesRelationalConfig> extends PgRemoteSessionOptions {
  readonly dialect: PgDialect
  readonly schema: RelationalSchemaConfig<Tables> | undefined
}

type Schema = Record<string, unknown>

export class FurlongSession<Full extends Schema, Tables extends TablesRelationalConfig> extends PgSession<
  FurlongQueryResultHKT,
  Full,
  Tables
> {
  static override readonly [entityKind]: string = 'FurlongSession'

  readonly prepareQuery: PgSession['prepareQuery']
  readonly #client: Client
  readonly #setup: Setup<Tables>

  constructor(client: Client, setup: Setup<Tables>) {
    super(setup.dialect)
    this.#client = client
    this.#setup = setup
    const proxy = new PgRemoteSession(
      (text, parameters, method) => run(client, text, parameters, method),
      setup.dialect,
      setup.schema,
      setup,
    )
    this.prepareQuery = (query, fields, ...rest) => proxy.prepareQuery(query, fields?.map(withoutSecondParse), ...rest)
  }

  override all<T>(query: SQL): Promise<T[]> {
    return this.execute(query)
  }

  async transaction<T>(
    body: (transaction: FurlongTransaction<Full, Tables>) => Promise<T>,
    { isolationLevel, accessMode, deferrable }: PgTransactionConfig = {},
  ): Promise<T> {
    const options = { isolation: isolationLevel, readOnly: accessMode && accessMode === 'read only' }
    let step: 'begin' | 'body' | 'commit' = 'begin'
    const runBody = async (handle: Transaction): Promise<T> => {
      step = 'body'
      const transaction = new FurlongTransaction<Full, Tables>(handle, this.#setup)
      if (deferrable !== undefined) await transaction.setTransaction({ deferrable })
      const result = await body(transaction)
      step = 'commit'
      return result
    }
    // A failed commit is wrapped as a failed query is, so that a retry loop finds 40001 in one place.
    return this.#client.transaction(runBody, options).catch((error: unknown) => {
      throw step !== 'body' && error instanceof SqlError ? new DrizzleQueryError(step, [], error) : error
    })
  }
}

class FurlongTransaction<Full extends Schema, Tables extends TablesRelationalConfig> extends PgTransaction<
  FurlongQueryResultHKT,
  Full,
  Tables
> {
  static override readonly [entityKind]: string = 'FurlongTransaction'

  readonly #session: FurlongSession<Full, Tables>

  constructor(handle: Transaction, setup: Setup<Tables>) {
    const session = new FurlongSession<Full, Tables>(handle, setup)
    super(setup.dialect, session, setup.schema)
    this.#session = session
  }

  override transaction<T>(body: (transaction: FurlongTransaction<Full, Tables>) => Promise<T>): Promise<T> {
    return this.#session.transaction(body)
  }
}

/** Dates, times and intervals stay text, which Drizzle's columns read for themselves. */
async function run(
  client: Client,
  text: string,
  parameters: readonly unknown[],
  method: 'all' | 'execute',
): Promise<{ rows: unknown[] }> {
  const result = await runText<RawRow>(client, text, parameters.map(toParameter), { raw: true, rowMode: 'array' })
  const reader = new RowReader(result.fields, PARSERS)
  if (method === 'all') return { rows: result.rows.map((row) => reader.array(row)) }
  const rows = result.rows.map((row) => reader.object(row))
  const members = Object.entries({ ...result, rows }).map(([name, value]) => [name, { value }])
  return { rows: Object.defineProperties([...rows], Object.fromEntries(members)) }
}
