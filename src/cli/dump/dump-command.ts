/** `furlong dump`: a whole database as one SQL script, read from one snapshot. */

import { supervisorOf } from '../../client/database.ts'
import type { Transaction } from '../../index.ts'
import { isSystemSchema, isTemporarySchema } from '../../sql/catalog/names.ts'
import type { TriggerDefinition } from '../../sql/catalog/objects.ts'
import { type CatalogObject, PUBLIC_SCHEMA_ID, type TableDefinition } from '../../sql/catalog/objects.ts'
import { asTriggerTable } from '../../sql/catalog/triggers.ts'
import { isUserType } from '../../sql/catalog/user-types.ts'
import { quoteIdentifier, quoteLiteral } from '../../sql/types/identifier.ts'
import { openExisting } from '../directory.ts'
import type { Io } from '../io.ts'
import { writeOutput } from '../output-file.ts'
import { Progress } from '../progress.ts'
import { DIRECTORY, Syntax } from '../syntax.ts'
import { Definitions, LOB_STAND_INS } from './definitions.ts'
import { inDependencyOrder, type Ordered } from './order.ts'
import { withStandInCasts } from './stand-in-casts.ts'
import { tableData } from './table-data.ts'
import { completeDomain, createType } from './types.ts'

const HELP = `Write a database as SQL, which furlong and psql can load.

Usage: furlong dump DIR [options]

Options:
  -o, --output FILE  write here, and not to standard output
      --schema-only  leave out the rows and the positions of sequences
      --postgres     for PostgreSQL: write BLOB and CLOB as bytea and text, and
                     triggers in TypeScript as comments
  -q, --quiet        print no progress

Examples:
  furlong dump ./data -o data.sql && furlong ./restored -q -f data.sql
  furlong dump ./data --postgres | psql -v ON_ERROR_STOP=1 shop`

const syntax = new Syntax('furlong dump', HELP, {
  output: { type: 'string', short: 'o' },
  'schema-only': { type: 'boolean', default: false },
  postgres: { type: 'boolean', default: false },
  quiet: { type: 'boolean', short: 'q', default: false },
})

const OPENING = `SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SET check_function_bodies = false;
SET statement_timeout = 0;

-- One transaction, so that a dump that was cut short loads nothing.
BEGIN;`

const LOB_NOTE = `-- PostgreSQL has no BLOB or CLOB. To load this there, dump it with --postgres.`
const TRIGGER_NOTE = `-- The functions of these triggers belong to the application, which registers them with db.function().
-- PostgreSQL cannot load the triggers until functions of the same names have been written for it.`

export async function runDump(args: readonly string[], io: Io): Promise<number> {
  const { values, positionals } = syntax.parse(args, [DIRECTORY])
  const { output, postgres, quiet } = values
  await using db = await openExisting(positionals[0] ?? '')
  await using progress = new Progress(io, quiet || (output === undefined && io.stdout.isTTY === true), 'dumping')
  // The directory's lock keeps every writer out, so this is the catalog of the snapshot.
  const dump = new Dump(new Definitions(supervisorOf(db).data.published.catalog, postgres), postgres, progress)
  await db.transaction((tx) => writeOutput(output, dump.pieces(values['schema-only'] ? undefined : tx), io), {
    isolation: 'repeatable read',
    readOnly: true,
    signal: io.stop,
  })
  return 0
}

export class Dump {
  readonly #definitions: Definitions
  readonly #isForPostgres: boolean
  readonly #progress: Progress
  readonly #objects: readonly CatalogObject[]
  readonly tables: readonly TableDefinition[]

  constructor(definitions: Definitions, isForPostgres: boolean, progress: Progress) {
    const { catalog } = definitions
    this.#definitions = definitions
    this.#isForPostgres = isForPostgres
    this.#progress = progress
    this.#objects = catalog.objects.filter((object) => {
      if (object.kind !== 'schema') return !isTemporarySchema(catalog.schemaNameOf(object))
      return !isSystemSchema(object) && !isTemporarySchema(object.name)
    })
    this.tables = this.#objects.filter((object) => object.kind === 'table')
  }

  /** Without a transaction to read them from, it has no rows. */
  async *pieces(tx: Transaction | undefined): AsyncIterable<string> {
    const definitions = this.#definitions
    const types = this.tables.flatMap(({ columns }) => columns.map(({ typeOid }) => definitions.type(typeOid)))
    yield '-- A dump of a Furlong database.\n'
    if (types.some((type) => Object.hasOwn(LOB_STAND_INS, type))) yield `${LOB_NOTE}\n`
    const write = (statements: string[]): string =>
      paragraph(this.#isForPostgres ? statements.map(withStandInCasts) : statements)
    for (const statements of [[OPENING], ...this.beforeRows()]) yield write(statements)
    if (tx !== undefined) yield* this.#rows(tx)
    for (const statements of [...this.afterRows(), ['COMMIT;'], this.#applicationTriggers()]) yield write(statements)
  }

  #inOrder(): Ordered[] {
    const dependent = this.#objects.filter(
      (object) => object.kind !== 'schema' && object.kind !== 'sequence' && object.kind !== 'enum',
    )
    return inDependencyOrder(dependent, this.#definitions.catalog)
  }

  *beforeRows(): Iterable<string[]> {
    const definitions = this.#definitions
    const objects = this.#objects
    const schemas = objects.filter(
      ({ kind, id, name }) => kind === 'schema' && (id !== PUBLIC_SCHEMA_ID || name !== 'public'),
    )
    const sequences = objects
      .filter((object) => object.kind === 'sequence')
      .filter((each) => !definitions.isIdentity(each))
    yield schemas.map(
      ({ name }) => `CREATE SCHEMA ${name === 'public' ? 'IF NOT EXISTS ' : ''}${quoteIdentifier(name)};`,
    )
    yield objects.filter((object) => object.kind === 'enum').map((each) => createType(each, definitions))
    yield sequences.map((sequence) => definitions.sequence(sequence))
    const statements = this.#inOrder().map((object) => {
      if (object.kind === 'function') return definitions.function(object)
      if (isUserType(object)) return createType(object, definitions)
      return object.kind === 'table' ? definitions.table(object) : definitions.view(object)
    })
    // All the functions of an extension come from one statement.
    for (const statement of new Set(statements)) yield [statement]
    yield sequences.flatMap((sequence) => definitions.ownership(sequence))
    yield this.tables.flatMap((table) => definitions.lateDefaults(table))
  }

  async *#rows(tx: Transaction): AsyncIterable<string> {
    const definitions = this.#definitions
    for (const [index, table] of this.tables.entries()) {
      this.#progress.describe = () => `dumping table ${index + 1} of ${this.tables.length}, ${table.name}`
      if (!table.materialized) yield* tableData(tx, table, definitions)
    }
    yield paragraph(await this.positions(tx))
    yield paragraph(this.refreshes())
  }

  /** The statements that move each sequence to where it is. */
  async positions(tx: Transaction): Promise<string[]> {
    const definitions = this.#definitions
    const positions: string[] = []
    for (const sequence of this.#objects.filter((object) => object.kind === 'sequence')) {
      const name = definitions.name(sequence)
      const { rows } = await tx.query(`SELECT last_value, is_called FROM ${name}`)
      positions.push(`SELECT pg_catalog.setval(${quoteLiteral(name)}, ${rows[0]?.last_value}, ${rows[0]?.is_called});`)
    }
    return positions.sort()
  }

  refreshes(): string[] {
    const refreshed = this.#inOrder().filter((object) => object.kind === 'table' && object.materialized?.isPopulated)
    return refreshed.map((view) => `REFRESH MATERIALIZED VIEW ${this.#definitions.name(view)};`)
  }

  *afterRows(): Iterable<string[]> {
    const definitions = this.#definitions
    yield [...new Set(this.tables.flatMap((table) => definitions.missingExtensions(table)))]
    yield this.#objects.flatMap((object) => (object.kind === 'domain' ? completeDomain(object, definitions) : []))
    yield this.tables.flatMap((table) => definitions.indexesAndChecks(table))
    yield this.tables.flatMap((table) => table.foreignKeys.map((key) => definitions.addConstraint(table, key)))
    yield this.#objects.flatMap((object) => definitions.comments(object))
    yield this.tables.flatMap((table) => definitions.ignoredForeignKeys(table))
    yield this.#triggers((trigger) => trigger.functionId !== undefined)
  }

  #triggers(isWanted: (trigger: TriggerDefinition) => boolean): string[] {
    const tables = this.#objects
      .filter((object) => object.kind === 'table' || object.kind === 'view')
      .map(asTriggerTable)
    return tables.flatMap((table) =>
      table.triggers.filter(isWanted).flatMap((each) => this.#definitions.trigger(table, each)),
    )
  }

  /** They follow the commit, so that where their functions are missing, all the rest still loads. */
  #applicationTriggers(): string[] {
    const triggers = this.#triggers((trigger) => trigger.functionId === undefined)
    if (triggers.length === 0) return []
    return [TRIGGER_NOTE, ...triggers.map((text) => (this.#isForPostgres ? text.replace(/^/gm, '-- ') : text))]
  }
}

function paragraph(statements: readonly string[]): string {
  return statements.length === 0 ? '' : `\n${statements.join('\n')}\n`
}
