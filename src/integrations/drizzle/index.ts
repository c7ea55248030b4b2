/** `furlong/drizzle`: a Drizzle driver for tables from `drizzle-orm/pg-core`. */
import {
  createTableRelationsHelpers,
  DefaultLogger,
  type DrizzleConfig,
  type ExtractTablesWithRelations,
  entityKind,
  extractTablesRelationalConfig,
  type RelationalSchemaConfig,
  type TablesRelationalConfig,
} from 'drizzle-orm'
import { type MigrationConfig, readMigrationFiles } from 'drizzle-orm/migrator'
import { PgDatabase, PgDialect } from 'drizzle-orm/pg-core'
import type { Database } from '../../index.ts'
import { FurlongDialect } from './json.ts'
import { type Client, type FurlongQueryResultHKT, FurlongSession } from './session.ts'

export type { FurlongQueryResultHKT }

/** The key of the advisory lock that migrations hold: "drizzle" in ASCII. */
const MIGRATION_LOCK = 0x64_72_69_7a_7a_6c_65n

class FurlongDatabase<
  Schema extends Record<string, unknown> = Record<string, never>,
  C extends Client = Database,
> extends PgDatabase<FurlongQueryResultHKT, Schema> {
  static override readonly [entityKind]: string = 'FurlongDatabase'

  readonly $client: C

  constructor(client: C, { casing, logger, cache, schema: fullSchema }: DrizzleConfig<Schema>) {
    const dialect = new FurlongDialect({ casing })
    const schema = fullSchema && relationsOf<ExtractTablesWithRelations<Schema>>(fullSchema)
    const setup = { dialect, schema, cache, logger: logger === true ? new DefaultLogger() : logger || undefined }
    super(dialect, new FurlongSession(client, setup), schema)
    this.$client = client
    if (cache !== undefined) this.$cache = { invalidate: (mutation) => cache.onMutate(mutation) }
  }
}

export type { FurlongDatabase }

function relationsOf<Tables extends TablesRelationalConfig>(
  fullSchema: Record<string, unknown>,
): RelationalSchemaConfig<Tables> {
  const { tables, tableNamesMap } = extractTablesRelationalConfig<Tables>(fullSchema, createTableRelationsHelpers)
  return { fullSchema, schema: tables, tableNamesMap }
}

/**
 * Drizzle on a database, or on one session or transaction of it.
 *
 * @example
 * import { drizzle } from 'furlong/drizzle'
 *
 * const orm = drizzle(db, { casing: 'snake_case' })
 */
export function drizzle<Schema extends Record<string, unknown> = Record<string, never>, C extends Client = Database>(
  client: C,
  config: DrizzleConfig<Schema> = {},
): FurlongDatabase<Schema, C> {
  return new FurlongDatabase(client, config)
}

/** Applies what is new in a folder of `drizzle-kit generate`, all or nothing. Callers at the same time take turns. */
export async function migrate<Schema extends Record<string, unknown>>(
  database: FurlongDatabase<Schema, Client>,
  config: MigrationConfig,
): Promise<void> {
  const migrations = readMigrationFiles(config)
  const dialect = new PgDialect()
  await database.$client.transaction(async (transaction) => {
    await transaction.query('select pg_advisory_xact_lock($1)', [MIGRATION_LOCK])
    await dialect.migrate(migrations, new FurlongSession(transaction, { dialect, schema: undefined }), config)
  })
}
