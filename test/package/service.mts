// Compiled, run and bundled by `npm run test:package`, in a project that has installed the package and its peers.
import { DrizzleQueryError } from 'drizzle-orm'
import { integer, pgTable } from 'drizzle-orm/pg-core'
import { Effect } from 'effect'
import { SqlClient, SqlError as Typed } from 'effect/sql'
import { open, SqlError } from 'furlong'
import { drizzle } from 'furlong/drizzle'
import { layerFrom } from 'furlong/effect'
import { FurlongDialect } from 'furlong/kysely'
import { Kysely } from 'kysely'

async function main(): Promise<void> {
  const db = await open()
  await db.exec('create table note (id int primary key check (id > 0)); insert into note values (1)')

  const kysely = new Kysely<{ note: { id: number } }>({ dialect: new FurlongDialect({ database: db }) })
  const { id } = await kysely.selectFrom('note').selectAll().executeTakeFirstOrThrow()

  const note = pgTable('note', { id: integer() })
  const wrapped: unknown = await drizzle(db)
    .insert(note)
    .values({ id })
    .catch((error) => error)

  const insert = Effect.flatMap(SqlClient.SqlClient, (sql) => sql`insert into note values (${id})`)
  const typed = await Effect.runPromise(insert.pipe(Effect.flip, Effect.provide(layerFrom(db))))

  console.log(
    `kysely ${id.toFixed()},`,
    `drizzle ${wrapped instanceof DrizzleQueryError && wrapped.cause instanceof SqlError},`,
    `effect ${typed instanceof Typed.SqlError && typed.reason.cause instanceof SqlError}`,
  )
  await db.close()
}

main()
