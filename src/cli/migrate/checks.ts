/** What must hold before any row is moved. */

import { SqlError, sqlError, unsupported } from '../../context/sql-error.ts'
import type { Database } from '../../index.ts'
import { asTriggerTable } from '../../sql/catalog/triggers.ts'
import type { Definitions } from '../dump/definitions.ts'

const SHOWN_NAMES = 5

const SYSTEM_SCHEMAS = "'information_schema', 'crdb_internal', 'sysibm'"
const RELATIONS = `SELECT nspname || '.' || relname AS name
  FROM pg_catalog.pg_class JOIN pg_catalog.pg_namespace ON pg_namespace.oid = relnamespace
  WHERE relkind IN ('r', 'p', 'f', 'v', 'm', 'S') AND nspname !~ '^pg_' AND nspname NOT IN (${SYSTEM_SCHEMAS})
  ORDER BY 1 LIMIT ${SHOWN_NAMES}`

export async function requireEmpty(target: Database): Promise<void> {
  const { rows } = await target.query<{ name: string }>(RELATIONS)
  if (rows.length === 0) return
  throw sqlError('object_not_in_prerequisite_state', 'the target is not empty', {
    detail: `It has ${rows.map(({ name }) => name).join(', ')}${rows.length === SHOWN_NAMES ? ', …' : '.'}`,
    hint: 'Create a new database on the server for it.',
  })
}

/** Without that, neither a trial nor a failed move would leave the target empty. */
export async function requireTransactionalDefinitions(target: Database): Promise<void> {
  await target.exec('BEGIN; CREATE TABLE furlong_probe (id int); ROLLBACK')
  if ((await target.query(RELATIONS)).rowCount === 0) return
  await target.query('DROP TABLE furlong_probe')
  throw unsupported('moving to a server that does not roll back definitions', {
    hint: 'Turn on its transactional DDL, or load the output of furlong dump --postgres.',
  })
}

export function triggersOf(definitions: Definitions): string[] {
  const tables = definitions.catalog.objects
    .filter((object) => object.kind === 'table' || object.kind === 'view')
    .map(asTriggerTable)
  return tables.flatMap((table) =>
    table.triggers
      .filter(({ functionId }) => functionId === undefined)
      .map(
        ({ name }) =>
          `trigger ${name} on ${definitions.name(table)}: its function is TypeScript (see --without-triggers)`,
      ),
  )
}

/** The server is the judge: each definition is tried in a transaction that is rolled back. */
export async function refusedDefinitions(target: Database, statements: readonly string[]): Promise<string[]> {
  await using session = await target.session()
  await session.exec('BEGIN; SET LOCAL check_function_bodies = false')
  const refusals: string[] = []
  for (const statement of statements) {
    await session.query(statement).catch((error: unknown) => {
      if (!(error instanceof SqlError) || error.severity !== 'statement') throw error
      refusals.push(`${statement.split('\n', 1)[0]?.replace(/( \(|;)$/, '')}: ${error.message}`)
    })
  }
  await session.query('ROLLBACK')
  return refusals
}
