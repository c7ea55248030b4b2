/** `furlong/kysely`: Kysely's PostgreSQL dialect, on a database in this process. */
import { PostgresDialect, type PostgresDialectConfig } from 'kysely'
import type { Database } from '../../index.ts'
import { PARSERS, type Parsers, TIME_PARSERS } from '../node-postgres/values.ts'
import { CursorRequest, SessionPool } from './pool.ts'

export interface FurlongDialectConfig extends Pick<PostgresDialectConfig, 'onCreateConnection'> {
  /** A function is called at the first query, and `destroy()` closes what it opened. */
  readonly database: Database | (() => Database | Promise<Database>)
  /** Reads a type's text in a way of your own, as in `{ bigint: BigInt }`. */
  readonly parsers?: Parsers | undefined
}

/**
 * @example
 * import { FurlongDialect } from 'furlong/kysely'
 * import { Kysely } from 'kysely'
 *
 * const kysely = new Kysely<{ account: Account }>({ dialect: new FurlongDialect({ database: db }) })
 */
export class FurlongDialect extends PostgresDialect {
  constructor({ database, parsers, onCreateConnection }: FurlongDialectConfig) {
    const allParsers = { ...PARSERS, ...TIME_PARSERS, ...parsers }
    const pool = async (): Promise<SessionPool> =>
      typeof database === 'function'
        ? new SessionPool(await database(), allParsers, true)
        : new SessionPool(database, allParsers, false)
    super({ pool, cursor: CursorRequest, onCreateConnection })
  }
}
