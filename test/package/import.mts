// Compiled and run by `npm run test:package`, in a project that has installed the package.
import { createRequire } from 'node:module'
import { open, SqlError, sql } from 'furlong'

await using db = await open('data')
await db.exec('create table note (id int primary key, body text)')
const { rows } = await db.query<{ id: number }>(sql`insert into note values (${1}, ${'kept'}) returning id`)
const error: unknown = await db.query('insert into note values (1)').catch((thrown) => thrown)
const isSameClass = error instanceof createRequire(import.meta.url)('furlong').SqlError
console.log(
  `rows ${rows[0].id.toFixed()}, error ${error instanceof SqlError && error.code}, one SqlError ${isSameClass}`,
)
